using System.Runtime.InteropServices;
using System.Text.Json;
using Gainsmith.Formats;
using Gainsmith.Formats.Reading;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Silo.Http;

/// <summary>Reads the body of <c>POST /v1/jobs</c>. Its keys are the flags of the commands.</summary>
internal static class JobRequest
{
    public static readonly string[] Fields = ["kind", "problem", "problems", "options", "scale", "set", "units", "minImprovement", "shared"];

    public static readonly string[] OptionFields =
        ["starts", "startFrom", "method", "tolerance", "ptFloor", "maxIterations", "seed", "timeLimit", "threads", "discretize"];

    /// <exception cref="InvalidProblemException">The request names its fault.</exception>
    public static Job Read(JsonElement body)
    {
        var request = new RequestFields(body, "", Fields);
        var options = new RequestFields(request["options"], "options", OptionFields);
        var kind = request.Choice<JobKind>("kind") ?? JobKind.Solve;
        RequireKind(request, kind, JobKind.Sweep, "scale", "set");
        RequireKind(request, kind, JobKind.Fleet, "units", "minImprovement", "shared");

        var entries = Entries(request);
        var job = new Job(kind, entries, Options(options))
        {
            DiscretizeStep = options.Number("discretize"),
            Axes = [.. request.Keys.Where(key => key is "scale" or "set").SelectMany(key => request.Texts(key).Select(text => key == "set" ? AxisText.Set(text) : AxisText.Scale(text)))],
            Units = [.. request.List("units").Select((unit, i) => ReadUnit(unit, i, entries[0].Problem))],
            Shared = request.Switch("shared") ?? false,
        };
        job = job with { MinImprovement = request.Number("minImprovement") ?? job.MinImprovement };
        job.Study().Validate();

        // A job that could yield nothing but one invalid row is better refused.
        if (request["problem"] is not null && job.Axes.Count + job.Units.Count == 0)
            job.Study().Compile(0);
        return job;
    }

    private static void RequireKind(RequestFields request, JobKind kind, JobKind needed, params string[] keys)
    {
        if (kind != needed && request.Keys.FirstOrDefault(keys.Contains) is { } key)
            throw new InvalidProblemException($"{key} needs \"kind\": \"{needed.ToString().ToLowerInvariant()}\".");
    }

    private static JobEntry[] Entries(RequestFields request)
    {
        if (request["problem"] is null == request["problems"] is null)
            throw new InvalidProblemException("The request needs either problem, or a list in problems.");
        if (request["problem"] is not { } single)
            return [.. request.List("problems").Select((problem, i) => EntryOrError(problem, $"problems[{i + 1}]"))];
        return [Entry(single, "problem")];
    }

    private static JobEntry EntryOrError(JsonElement json, string origin)
    {
        try
        {
            return Entry(json, origin);
        }
        catch (InvalidProblemException fault)
        {
            bool named = json.ValueKind == JsonValueKind.Object && json.TryGetProperty("name", out var name) && name.ValueKind == JsonValueKind.String;
            return new(named ? json.GetProperty("name").GetString()! : origin, origin, null, RequestWording.Of(fault));
        }
    }

    private static JobEntry Entry(JsonElement json, string origin)
    {
        try
        {
            var problem = ProblemFiles.FromJson(JsonMarshal.GetRawUtf8Value(json).ToArray(), origin);
            return new(problem.Name ?? origin, origin, problem);
        }
        catch (InvalidProblemException fault)
        {
            throw fault.Within(origin);
        }
    }

    private static SolveOptions Options(RequestFields options) => new()
    {
        Starts = options.Count("starts"),
        StartFrom = options.Texts("startFrom") is [_, ..] sources
            ? [.. sources.SelectMany(text => text.Split(',', StringSplitOptions.TrimEntries)).Select(text => options.Member<StartSource>("startFrom", text)).Distinct()]
            : null,
        Method = options.Choice<Method>("method") ?? default,
        Tolerance = options.Number("tolerance"),
        PtFloor = options.Number("ptFloor"),
        MaxIterations = options.Count("maxIterations"),
        Seed = options.Whole("seed") ?? 0,
        Threads = options.Count("threads"),
        TimeLimit = options.Number("timeLimit") switch
        {
            null => null,
            > 0 and <= 30 * 24 * 3600 and double seconds => TimeSpan.FromTicks(Math.Max(1, (long)(seconds * TimeSpan.TicksPerSecond))),
            _ => throw options.Bad("timeLimit", "a number of seconds above 0, and at most 30 days"),
        },
    };

    /// <summary>As in a table of units, an unknown column refuses the job, and a bad value only its unit.</summary>
    private static Unit ReadUnit(JsonElement json, int index, Problem? baseProblem)
    {
        string place = $"units[{index + 1}]";
        string? name = null, error = null;
        var changes = new List<CellValue>();
        foreach (var column in json.ValueKind == JsonValueKind.Object ? json.EnumerateObject() : throw new InvalidProblemException($"{place} must be an object."))
        {
            var value = column.Value;
            if (column.Name.Equals("name", StringComparison.OrdinalIgnoreCase))
            {
                name = value.ValueKind is JsonValueKind.String or JsonValueKind.Number ? value.ToString() : null;
                continue;
            }
            var cell = UnitsTable.ParseCell(column.Name, baseProblem);
            if (changes.Exists(change => change.Cell == cell))
                throw new InvalidProblemException($"{place} gives {cell} twice.");
            if (value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out double number) && double.IsFinite(number))
                changes.Add(new(cell, number));
            else if (value.ValueKind != JsonValueKind.Null)
                error ??= $"{place}: {cell} must be a finite number.";
        }
        return new(name is { Length: > 0 } ? name : throw new InvalidProblemException($"{place} needs a name."), changes, error);
    }
}
