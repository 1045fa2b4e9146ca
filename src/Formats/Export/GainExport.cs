using System.Text;
using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Export;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats;

/// <summary>Writes gains for MATLAB, Octave, NumPy and C.</summary>
internal static class GainExport
{
    // A, B, num and den would be taken for those of a plant, and would replace them in a workspace.
    private static readonly (string Name, Func<TunedController, Matrix<double>?> Get)[] ControllerParts =
    [
        ("controllerA", law => law.A), ("controllerB", law => law.B), ("controllerC", law => law.C), ("controllerD", law => law.D),
        ("controllerNum", law => RowOf(law.Fraction()?.Num)), ("controllerDen", law => RowOf(law.Fraction()?.Den)),
        ("Kp", law => law.Kp), ("Ki", law => law.Ki), ("Kd", law => law.Kd), ("Ti", law => law.Ti()), ("Td", law => law.Td()),
        ("Tf", law => law.Kd is null ? null : RowOf([law.Form.Filter])),
    ];

    public static bool Handles(string extension) => extension.ToLowerInvariant() is ".mat" or ".npz" or ".m" or ".h";

    /// <summary>
    /// Writes the results and, for a sweep, the point of each. A header needs the laws that run their controllers.
    /// </summary>
    public static void Write(
        Stream stream, string extension, IReadOnlyList<Result> results,
        IReadOnlyList<IReadOnlyList<AxisValue>>? points = null, IReadOnlyList<RunningLaw?>? laws = null)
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
                WriteText(stream, writer => CHeader.Write(writer, results, laws ?? [], points));
                break;
            default:
                throw new ArgumentOutOfRangeException(nameof(extension), extension, "Not an export format.");
        }
    }

    private static Matrix<double>? RowOf(double[]? entries) =>
        entries is null ? null : Matrix<double>.Build.DenseOfRowArrays(entries);

    private static Numbers ValueOf(Matrix<double>? matrix) =>
        matrix is null ? new(0, 0, []) : new Numbers(matrix.RowCount, matrix.ColumnCount, matrix.ToColumnMajorArray()) { Rank = 2 };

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
            ("K", Each(result => ValueOf(result.K))),
            ("feedback", Each(result => new Words(Spelling.Of(result.Feedback)))),
            ("J", Figure(result => result.J)),
            ("stateCost", Figure(result => result.StateCost)),
            ("controlCost", Figure(result => result.ControlCost)),
            ("name", Each(result => new Words(result.Name))),
            ("status", Each(result => new Words(Spelling.Of(result.Status)))),
        ];
        if (results.Any(result => result.Controller is not null))
        {
            variables.Add(("controller",
                Each(result => new Words(result.K is null ? "none" : Spelling.Of(result.Controller?.Form.Type ?? default)))));
            variables.Add(("controllerTs", Figure(result => result.Controller?.SampleTime)));
            foreach (var (name, part) in ControllerParts.Where(part => results.Any(result => result.Controller is { } law && part.Get(law) is not null)))
                variables.Add((name, Each(result => ValueOf(result.Controller is { } law ? part(law) : null))));
        }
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
