using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Reports;

/// <summary>The K of a result in the terms of its controller.</summary>
internal static class GainTable
{
    public static string Law(Result result)
    {
        if (result.Controller?.Form is not { } form)
            return Display.Law(result.Feedback);
        string sum = !form.IsPid ? "Cc xc + Dc y"
            : (form.HasIntegral ? "Kp e + Ki ∫e" : "Kp y") + (form.HasDerivative ? " + Kd dy/dt" : "");
        return (result.Feedback == Feedback.Negative ? $"u = -({sum})" : $"u = {sum}")
            + (form.HasIntegral ? " with e = y - r" : "");
    }

    /// <summary>An entry of K with its signals: Ki[1,2] (valve from level).</summary>
    public static string NameOf(Result result, int row, int column) =>
        SignalNames.OfEntry(new Model { Inputs = result.Inputs, Outputs = result.Outputs }, LayoutOf(result), row, column);

    /// <summary>A static gain as a matrix, and any other as a list of the terms that the structure of its problem allows.</summary>
    public static TextTable Of(Result result, Problem? problem = null)
    {
        if (result.Controller is null)
            return ResultTables.Gain(result);
        var (k, layout) = (result.K!, LayoutOf(result));
        // The entries of a controller of fixed order depend on its coordinates, so only those of a PID compare with K0.
        var before = layout.IsPid ? problem?.K0 : null;
        var rows = from block in layout.Blocks
                   from i in Enumerable.Range(block.Row, block.Rows)
                   from j in Enumerable.Range(block.Column, block.Columns)
                   where problem?.Structure?[i, j] != 0 || (before?[i, j] ?? 0) != 0
                   select new TextRow([NameOf(result, i, j), Number(k[i, j], 7), before is null ? "" : Number(before[i, j], 7)]);
        TextColumn[] columns = [new("Gain"), new("Tuned", Numeric: true), new("In service", Numeric: true)];
        return new TextTable(columns, [.. rows]).WithoutBlankColumns();
    }

    private static GainLayout LayoutOf(Result result)
    {
        var direct = result.Controller?.D ?? result.K!;
        return new(result.Controller?.Form, direct.RowCount, direct.ColumnCount);
    }
}
