using System.Text;
using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Export;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Formats;

/// <summary>Writes gains for MATLAB, Octave, NumPy and C.</summary>
internal static class GainExport
{
    public static bool Handles(string extension) => extension.ToLowerInvariant() is ".mat" or ".npz" or ".m" or ".h";

    /// <summary>Writes the results and, for a sweep, the point of each.</summary>
    public static void Write(Stream stream, string extension, IReadOnlyList<Result> results, IReadOnlyList<IReadOnlyList<AxisValue>>? points = null)
    {
        var variables = Variables(results, points);
        switch (extension.ToLowerInvariant())
        {
            case ".mat":
                MatWriter.Write(stream, variables);
                break;
            case ".npz":
                NpzWriter.Write(stream, variables);
                break;
            case ".m":
                WriteText(stream, writer => ScriptWriter.Write(writer, variables));
                break;
            case ".h":
                WriteText(stream, writer => CHeader.Write(writer, results));
                break;
            default:
                throw new ArgumentOutOfRangeException(nameof(extension), extension, "Not an export format.");
        }
    }

    private static void WriteText(Stream stream, Action<TextWriter> write)
    {
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), leaveOpen: true) { NewLine = "\n" };
        write(writer);
    }

    /// <summary>One result gives plain variables. Several give a list in each, in their order.</summary>
    private static List<(string Name, Value Value)> Variables(IReadOnlyList<Result> results, IReadOnlyList<IReadOnlyList<AxisValue>>? points)
    {
        Value Each(Func<Result, Value> value) => results is [var only] ? value(only) : new Items([.. results.Select(value)]);
        Value Figure(Func<Result, double?> figure) => Numbers.List([.. results.Select(result => figure(result) ?? double.NaN)]) with { Rank = results.Count == 1 ? 0 : 1 };
        List<(string, Value)> variables =
        [
            ("K", Each(result => result.K is { } k ? new Numbers(k.RowCount, k.ColumnCount, k.ToColumnMajorArray()) { Rank = 2 } : new Numbers(0, 0, []))),
            ("feedback", Each(result => new Words(Spelling.Of(result.Feedback)))),
            ("J", Figure(result => result.J)),
            ("stateCost", Figure(result => result.StateCost)),
            ("controlCost", Figure(result => result.ControlCost)),
            ("name", Each(result => new Words(result.Name))),
            ("status", Each(result => new Words(Spelling.Of(result.Status)))),
        ];
        if (results is [{ Inputs: { } inputs }])
            variables.Add(("inputs", new Items([.. inputs.Select(name => new Words(name))])));
        if (results is [{ Outputs: { } outputs }])
            variables.Add(("outputs", new Items([.. outputs.Select(name => new Words(name))])));
        if (points is [var axes, ..])
        {
            variables.Add(("pointLabels", new Items([.. axes.Select(axis => new Words(axis.Label))])));
            variables.Add(("point", Numbers.FromRows(points.Count, axes.Count, [.. points.SelectMany(point => point).Select(axis => axis.Value)]) with { Rank = 2 }));
        }

        return variables;
    }
}
