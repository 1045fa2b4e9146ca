using System.Text.Json;
using System.Text.Json.Nodes;
using Gainsmith.Formats;
using Gainsmith.Formats.Reading;
using Gainsmith.Formats.Schemas;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Structures;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Silo.Http;

/// <summary>
/// Reads the body of <c>POST /v1/jobs</c>. A row of its table both reads a key and puts it into the OpenAPI document.
/// </summary>
internal static class JobRequest
{
    public static readonly RequestField[] Fields =
    [
        new("kind", "The kind of job; solve by default.", Schema.Named("Kind"),
            (job, value) => job with { Kind = value.Choice<JobKind>() }),
        new("problem", "The problem to solve, or the one that a sweep, a fleet or a prune varies.", Schema.Named("Problem"),
            (job, value) => job with { Entries = [value.Meter.Add(Entry(value.Json, "problem", value.Meter))] }),
        new("problems", "Instead of problem: several to solve, or the units of a fleet.",
            Schema.ListOf(Schema.Named("Problem")),
            (job, value) => job with { Entries = [.. value.List().Select((json, i) => Listed(json, i, value.Meter))] }),
        new("options", "How to search.", Schema.Named("Options"),
            (job, value) => Applied(job, value.Fields(RequestOptions.Fields))),
        Axes("scale", "Axes of a sweep that multiply a weight, such as R=log:0.01:100:25.", (text, _) => AxisText.Scale(text)),
        Axes("set", "Axes of a sweep that set an entry, such as Q[2,2]=1,10, or fix a gain, such as Kp=1,2.", AxisText.Set),
        Axes("axes", "Axes of either sort, in an order of your choice. The last varies fastest.", AxisText.Either),
        Only(JobKind.Fleet, new(
            "units", "The units of a fleet, each with the entries, such as A[2,1] or Kp, in which it differs from the problem.",
            Schema.ListOf(
                Schema.Fields(new SchemaField("name", "The name of the unit.", Schema.Of("string"), Required: true))
                .With("additionalProperties", Schema.Of("number").OrNull())),
            (job, value) => job with
            {
                Units = [.. value.List().Select((json, i) => Unit(json, i, job.Entries[0].Problem, value.Meter))],
            })),
        Only(JobKind.Fleet, new(
            "minImprovement", "The share of J that a new gain must save for a unit to be retuned.", Schema.Of("number"),
            (job, value) => job with { MinImprovement = value.Number() })),
        Only(JobKind.Fleet, new(
            "shared", "Whether a fleet gets one gain for all units.", Schema.Of("boolean"),
            (job, value) => job with { Shared = value.Switch() })),
        Prune("by", "What a prune drops; entry by default.", Schema.Words(RequestValue.WordsOf<PruneBy>()),
            (pruning, value) => pruning with { By = value.Choice<PruneBy>() }),
        Prune("maxLoss", "The loss at which the list of a prune ends.", Schema.Of("number"),
            (pruning, value) => pruning with { MaxLoss = value.Number() }),
        Prune("greedy", "Whether a prune removes and swaps even where it could try every structure.", Schema.Of("boolean"),
            (pruning, value) => pruning with { Greedy = value.Switch() }),
    ];

    public static JsonObject Kinds => Schema.Words(Enum.GetValues<JobKind>().Select(Label.Of));

    /// <exception cref="InvalidProblemException">The request names its fault.</exception>
    /// <exception cref="JobRefusedException">The job passes the limit of the meter.</exception>
    public static Job Read(JsonSlice body, JobMeter meter)
    {
        var given = new RequestValue("", body, meter).Fields(Fields);
        bool Has(string key) => given.Exists(one => one.Field.Name == key);

        // The other keys depend on these three. They keep their order, which is that of the axes.
        var comesFirst = given.ToLookup(one => one.Field.Name is "kind" or "problem" or "problems");
        var job = Applied(Job.Solving([], new()), comesFirst[true]);
        if (Has("problem") == Has("problems"))
            throw new InvalidProblemException("The request needs either problem, or a list in problems.");
        job = Applied(job, comesFirst[false]);
        job.Study().Validate();

        // A job that could yield nothing but one invalid row is better refused.
        if (Has("problem") && job.Axes.Count + job.Units.Count == 0)
            Compiler.Sketch(job.Study().ProblemOf(0), job.DiscretizeStep);
        return job;
    }

    private static Job Applied(Job job, IEnumerable<(RequestField Field, RequestValue Value)> given) =>
        given.Aggregate(job, (before, one) => one.Field.Apply(before, one.Value));

    /// <summary>A key of one kind of job. Any other may have it at its default, as generated clients send it.</summary>
    private static RequestField Only(JobKind kind, RequestField field) => field with
    {
        Apply = (job, value) => field.Apply(job, value) is var changed && (job.Kind == kind || changed == job)
            ? changed
            : throw new InvalidProblemException($"{field.Name} needs \"kind\": \"{Label.Of(kind)}\"."),
    };

    private static RequestField Prune(string name, string meaning, JsonObject type, Func<Pruning, RequestValue, Pruning> apply) =>
        Only(JobKind.Prune, new(name, meaning, type, (job, value) =>
            job with { Pruning = apply(job.Pruning ?? new(), value) is var pruning && pruning == new Pruning() ? null : pruning }));

    private static RequestField Axes(string name, string meaning, Func<string, Problem?, Axis> read) => Only(JobKind.Sweep, new(
        name, meaning, Schema.ListOf(Schema.Of("string")),
        (job, value) => job with
        {
            Axes = [.. job.Axes,
                .. value.Texts().Select(text => value.Meter.Add(read(text, job.Entries.ElementAtOrDefault(0)?.Problem)))],
        }));

    /// <summary>A bad problem of a list keeps its place, with its error.</summary>
    private static JobEntry Listed(JsonSlice json, int index, JobMeter meter)
    {
        string origin = $"problems[{index + 1}]";
        try
        {
            return meter.Add(Entry(json, origin, meter));
        }
        catch (InvalidProblemException fault)
        {
            string? name =
                json.Children().Where(child => child.Name == "name").Select(child => child.Value.Text).LastOrDefault();
            return meter.Add(new JobEntry(name ?? origin, origin, null, RequestWording.Of(fault)));
        }
    }

    private static JobEntry Entry(JsonSlice json, string origin, JobMeter meter)
    {
        try
        {
            var problem = ProblemFiles.FromJson(json.Bytes, origin, meter.ForProblem());
            return new(problem.Name ?? origin, origin, problem);
        }
        catch (InvalidProblemException fault)
        {
            throw fault.Within(origin);
        }
    }

    /// <summary>As in a table of units, an unknown column refuses the job, and a bad value only its unit.</summary>
    private static Unit Unit(JsonSlice json, int index, Problem? baseProblem, JobMeter meter)
    {
        string place = $"units[{index + 1}]";
        if (json.Kind != JsonTokenType.StartObject)
            throw new InvalidProblemException($"{place} must be an object.");
        string? name = null, error = null;
        var (changes, changed) = (new List<CellValue>(), new HashSet<Cell>());
        foreach (var (column, value) in json.Children())
        {
            if (column.Equals("name", StringComparison.OrdinalIgnoreCase))
            {
                name = value.Kind == JsonTokenType.Number ? value.ToString() : value.Text;
                continue;
            }
            var (label, cell) = UnitsTable.ParseColumn(column, baseProblem);
            if (changed.Contains(cell))
                throw new InvalidProblemException($"{place} gives {label} twice.");
            if (value.Number is { } number && changed.Add(cell))
                changes.Add(meter.Add(new CellValue(cell, number)));
            else if (value.Kind != JsonTokenType.Null)
                error ??= $"{place}: {label} must be a finite number.";
        }
        if (string.IsNullOrEmpty(name))
            throw new InvalidProblemException($"{place} needs a name.");
        return meter.Add(new Unit(name, [], error)) with { Changes = changes.ToArray() };
    }
}
