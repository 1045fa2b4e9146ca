using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Results;

/// <summary>The gain of a result that has one, under the names of its signals.</summary>
internal static class GainTables
{
    private const int Digits = 7;

    /// <summary>All of it in one table: the terms of a PID, or else K.</summary>
    public static TextTable Whole(Result result) => result.Controller is { Form.IsPid: true } pid
        ? OfPid(result, pid)
        : OfBlock(result, new("", 0, result.K!.RowCount, 0, result.K.ColumnCount));

    /// <summary>The same, but with a table each for Ac, Bc, Cc and Dc.</summary>
    public static IEnumerable<TextTable> Parts(Result result) => result.Controller?.Layout() is { Order: > 0 } layout
        ? layout.Blocks.OrderBy(block => block.Name, StringComparer.Ordinal).Select(block => OfBlock(result, block))
        : [Whole(result)];

    private static TextTable OfBlock(Result result, GainBlock block)
    {
        Matrix<double> k = result.K!;
        int order = result.Controller?.Form.Order ?? 0;
        string Name(IReadOnlyList<string>? names, char symbol, int index, int size) =>
            index < size - order ? SignalNames.Of(names, symbol, index) : $"xc{index - (size - order) + 1}";

        var columns = new TextColumn[block.Columns + 1];
        columns[0] = new(block.Name);
        for (int j = 0; j < block.Columns; j++)
            columns[j + 1] = new(Name(result.Outputs, 'y', block.Column + j, k.ColumnCount), Numeric: true);
        var rows = new TextRow[block.Rows];
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = new(new string[columns.Length]);
            rows[i].Cells[0] = Name(result.Inputs, 'u', block.Row + i, k.RowCount);
            for (int j = 0; j < block.Columns; j++)
                rows[i].Cells[j + 1] = Number(k[block.Row + i, block.Column + j], Digits);
        }
        return new(columns, rows);
    }

    private static TextTable OfPid(Result result, TunedController pid)
    {
        GainLayout layout = pid.Layout();
        int[] all = [.. Enumerable.Range(0, layout.Outputs)], integrated = layout.Integrated;
        (string Name, Matrix<double>? Values, int[] Outputs)[] terms =
            [("Kp", pid.Kp, all), ("Ki", pid.Ki, integrated), ("Kd", pid.Kd, all), ("Ti", pid.Ti(), integrated),
                ("Td", pid.Td(), all)];
        IEnumerable<TextRow> rows =
            from term in terms
            from i in Enumerable.Range(0, term.Values?.RowCount ?? 0)
            let cells = all.Select(
                output => Array.IndexOf(term.Outputs, output) is >= 0 and var j ? Number(term.Values![i, j], Digits) : Absent)
            select new TextRow([i == 0 ? term.Name : "", SignalNames.Of(result.Inputs, 'u', i), .. cells]);
        return new([new(""), new(""), .. all.Select(j => new TextColumn(SignalNames.Of(result.Outputs, 'y', j), Numeric: true))],
            [.. rows]);
    }
}
