using System.Text.Json;
using Gainsmith.Formats.Schemas;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Formats.Schemas.Shape;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Formats.Results;

/// <summary>
/// The fields of a result as JSON. A row here puts a field into <c>--json</c>, HTTP and the OpenAPI document.
/// </summary>
internal static class ResultJson
{
    private const int Format = 1;

    private static readonly Shape<Matrix<double>> Matrix =
        new(() => Schema.ListOf(Schema.ListOf(Number.Describe())), WriteMatrix);

    private static readonly Shape<Matrix<double>> MatrixWithGaps =
        new(() => Schema.ListOf(Schema.ListOf(NumberOrNull.Describe())), WriteMatrix);

    private static readonly Shape<Complex> Pole = new(() => Schema.ListOf(Number.Describe()), WritePole);

    private static readonly FieldTable<ModelCost> ModelFields = new()
    {
        { "name", "The name of the model.", Shape.Text, model => model.Name },
        { "J", "Its cost, unweighted.", NumberOrNull, model => model.J },
        { "slowestPole", "Its slowest closed-loop pole, as [real, imaginary].", Pole, model => model.SlowestPole },
    };

    private static readonly FieldTable<LimitValue> LimitFields = new()
    {
        { "name", "Its key.", Shape.Text, limit => limit.Name },
        { "limit", "What the problem asks.", Number, limit => limit.Limit },
        { "value", "What the gain has, in the worst model; null for a gain margin without end.", NumberOrNull, limit => limit.Value },
        { "active", "Whether the gain is at the limit.", Flag, limit => limit.Active },
    };

    private static readonly FieldTable<StartCounts> StartFields = new()
    {
        { "run", "The starts that ran.", Count, starts => starts.Run },
        { "stabilized", "Those that found a stable gain.", Count, starts => starts.Stabilized },
        { "reachedBest", "Those that ended at the best minimum.", Count, starts => starts.ReachedBest },
    };

    private static readonly FieldTable<Minimum> MinimumFields = new()
    {
        { "J", "Its cost.", Number, minimum => minimum.J },
        { "K", "Its gain.", Matrix, minimum => minimum.K },
        { "count", "The starts that ended there.", Count, minimum => minimum.Count },
        { "source", "The source of the first of them.", Shape.Text, minimum => Spelling.Of(minimum.Source) },
        { "sources", "The count by source.", MapOf(Count), SourcesOf },
    };

    private static readonly FieldTable<TunedController> ControllerFields = new()
    {
        { "type", "Its kind.", Word<ControllerType>(Spelling.Of), law => law.Form.Type },
        { "sampleTime", "Its step in seconds; 0 in continuous time.", Number, law => law.SampleTime },
        { "A", "The state matrix of its model from y to u, which has the sign applied.", Matrix, law => law.A },
        { "B", "How y enters its states.", Matrix, law => law.B },
        { "C", "How its states enter u.", Matrix, law => law.C },
        { "D", "How y enters u at once.", Matrix, law => law.D },
        { "num", "For one loop, the numerator of that model, highest power first.", ListOf(Number), law => law.Fraction()!.Value.Num, IsOneLoop },
        { "den", "Its denominator.", ListOf(Number), law => law.Fraction()!.Value.Den, IsOneLoop },
        { "Kp", "The proportional gain of a PID. Like K, it follows feedback.", Matrix, law => law.Kp!, law => law.Kp is not null },
        { "Ki", "The integral gain, with a column for each integrator.", Matrix, law => law.Ki!, law => law.Ki is not null },
        { "Kd", "The derivative gain.", Matrix, law => law.Kd!, law => law.Kd is not null },
        { "Ti", "Kp/Ki for each entry of Ki; null where either is 0.", MatrixWithGaps, law => law.Ti()!, law => law.Ki is not null },
        { "Td", "Kd/Kp; null where Kp is 0.", MatrixWithGaps, law => law.Td()!, law => law.Kd is not null },
        { "filter", "The time constant of the derivative's filter.", Number, law => law.Form.Filter, law => law.Kd is not null },
        {
            "integrate", "The output of each integrator, counted from 1.", ListOf(Count),
            law => law.Layout().Integrated.Select(output => output + 1), law => law.Ki is not null
        },
    };

    private static readonly FieldTable<JobRow> Head = new()
    {
        { "format", "The version of this layout.", Count, _ => Format },
        { "name", "The name of the problem or the unit.", Shape.Text, row => row.Result.Name },
    };

    private static readonly FieldTable<JobRow> Gain = new()
    {
        { "J", "The cost of K.", NumberOrNull, row => row.Result.J },
        { "K", "The gain, as a list of rows.", OrNull(Matrix), row => row.Result.K },
        { "feedback", "The sign convention of every gain here.", Word<Feedback>(Spelling.Of), row => row.Result.Feedback },
        { "inputs", "The names of the plant's inputs.", Texts, row => row.Result.Inputs!, row => row.Result.Inputs is not null },
        {
            "outputs", "The names of its outputs.", Texts, row => row.Result.Outputs!, row => row.Result.Outputs is not null
        },
        {
            "controller", "The controller that K stands for, if it has states.", Object(ControllerFields),
            row => row.Result.Controller!, row => row.Result.Controller is not null
        },
    };

    private static readonly FieldTable<JobRow> Study = new()
    {
        {
            "point", "In a sweep, the value of each axis.", MapOf(Number),
            row => row.Point!.Select(axis => (axis.Label, axis.Value)), IsPoint
        },
        { "pareto", "Whether no other point is better in both parts of the cost.", Flag, row => row.Pareto, IsPoint },
        {
            "action", "In a fleet, what to do with the unit.", Word<UnitAction>(Spelling.Of),
            row => row.Advice!.Action, IsUnit
        },
        { "currentJ", "The cost of its K0, if that is stable.", NumberOrNull, row => row.Advice!.CurrentJ, IsUnit },
        { "bestJ", "Its least cost with a gain of its own.", NumberOrNull, row => row.Advice!.BestJ, IsUnit },
        { "improvement", "1 − bestJ/currentJ.", NumberOrNull, row => row.Advice!.Improvement, IsUnit },
        {
            "loss", "Under a shared gain, J/bestJ − 1. In a prune, J over the unpruned J, less 1.", NumberOrNull,
            row => row.Advice?.Loss ?? row.Front?.Loss, row => row.Advice?.Loss is not null || IsPruned(row)
        },
        { "count", "In a prune, the entries, sensors or actuators that are kept.", Count, row => row.Front!.Count, IsPruned },
        { "structure", "Their mask, as a problem takes it.", OrNull(Matrix), row => row.Front!.Structure, IsPruned },
        { "exhaustive", "Whether every structure was tried.", Flag, row => row.Front!.IsExhaustive, IsPruned },
    };

    private static readonly FieldTable<JobRow> Loop = new()
    {
        { "stateCost", "The part of J from Q and Qy.", NumberOrNull, row => row.Result.StateCost },
        { "controlCost", "The part of J from R.", NumberOrNull, row => row.Result.ControlCost },
        { "lowerBound", "A cost that no K can beat, where one is known.", NumberOrNull, row => row.Result.LowerBound },
        {
            "spectralAbscissa", "The largest real part of a pole, in continuous time.", NumberOrNull,
            row => row.Result.SpectralAbscissa, row => row.Result.SpectralRadius is null
        },
        {
            "spectralRadius", "The largest modulus of a pole, in sampled time.", NumberOrNull,
            row => row.Result.SpectralRadius, row => row.Result.SpectralRadius is not null
        },
        { "poles", "The closed-loop poles as [real, imaginary], slowest first.", ListOf(Pole), row => row.Result.Poles },
        { "gradientNorm", "The norm of dJ/dK on the free directions.", NumberOrNull, row => row.Result.GradientNorm },
        {
            "hessianMinEigenvalue", "The least curvature of J on them.", NumberOrNull,
            row => row.Result.HessianMinEigenvalue
        },
        { "activeConstraints", "The limits that hold K back.", Texts, row => row.Result.ActiveConstraints },
        {
            "limits", "Each limit under K or, where they were not met, under the nearest gain.", ListOf(Object(LimitFields)),
            row => row.Result.Limits!, row => row.Result.Limits is not null
        },
        {
            "models", "How each model does.", ListOf(Object(ModelFields)), row => row.Result.Models,
            row => row.Result.Models.Count > 0
        },
    };

    private static readonly FieldTable<JobRow> Search = new()
    {
        { "iterations", "The steps of the winning start.", Count, row => row.Result.Iterations },
        { "starts", "How the starts fared.", Object(StartFields), row => row.Result.Starts },
        { "minima", "The distinct minima, best first.", ListOf(Object(MinimumFields)), row => row.Result.Minima },
        { "seed", "The seed of the search.", Whole, row => row.Result.Seed },
        { "solveSeconds", "The time of the search alone.", Number, row => row.Result.SolveSeconds },
        { "notes", "Remarks on the search.", Texts, row => row.Result.Notes },
    };

    private static readonly FieldTable<JobRow> Message = new()
    {
        { "message", "What went wrong or needs care, and what to change.", TextOrNull, row => row.Result.Message },
    };

    private static readonly FieldTable<JobRow> RowFields = new()
    {
        Head,
        { "status", "How the search ended.", Word<Status>(Spelling.Of), row => row.Result.Status },
        Gain, Study, Loop, Search, Message,
    };

    public static Shape<JobRow> Row { get; } = Object(RowFields);

    public static void Write(Utf8JsonWriter json, JobRow row) => Row.Write(json, row);

    public static void WriteWithCostMatrix(Utf8JsonWriter json, JobRow row, Matrix<double>? cost) =>
        Object(new FieldTable<JobRow> { RowFields, { "S", "The cost of K from each state.", OrNull(Matrix), _ => cost } })
            .Write(json, row);

    /// <summary>Writes the verdict on a given gain, which has the fields of a result but for those of the search.</summary>
    public static void WriteCheck(
        Utf8JsonWriter json, Result result, string verdict, bool? stable, IReadOnlyList<string> violations,
        IReadOnlyList<StepOutcome> steps, IReadOnlyList<ModelMargins> margins)
    {
        var fields = new FieldTable<JobRow>
        {
            Head,
            { "status", "The verdict.", Shape.Text, _ => verdict },
            Gain,
            { "stable", "Whether the gain stabilizes the plant.", Flag, _ => stable },
            { "violations", "The constraints that it breaks.", Texts, _ => violations },
            Loop, Message,
            { "steps", "The figures of the step responses.", StepJson.List, _ => steps, _ => steps.Count > 0 },
            { "margins", "The margins of each model.", MarginTable.Json, _ => margins, _ => margins.Count > 0 },
        };
        Object(fields).Write(json, new(0, result));
    }

    private static bool IsOneLoop(TunedController law) => law.D is { RowCount: 1, ColumnCount: 1 };

    private static bool IsPoint(JobRow row) => row.Point is not null;

    private static bool IsPruned(JobRow row) => row.Front is not null;

    private static bool IsUnit(JobRow row) => row.Advice is not null;

    private static IEnumerable<(string, int)> SourcesOf(Minimum minimum)
    {
        for (var source = StartSource.Given; source <= StartSource.Random; source++)
        {
            if (minimum.Sources.TryGetValue(source, out int count) && count > 0)
                yield return (Spelling.Of(source), count);
        }
    }

    private static void WriteMatrix(Utf8JsonWriter json, Matrix<double> matrix)
    {
        json.WriteStartArray();
        for (int i = 0; i < matrix.RowCount; i++)
        {
            json.WriteStartArray();
            for (int j = 0; j < matrix.ColumnCount; j++)
                Number.Write(json, matrix[i, j]);
            json.WriteEndArray();
        }
        json.WriteEndArray();
    }

    private static void WritePole(Utf8JsonWriter json, Complex pole)
    {
        json.WriteStartArray();
        Number.Write(json, pole.Real);
        Number.Write(json, pole.Imaginary);
        json.WriteEndArray();
    }
}
