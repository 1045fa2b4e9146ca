using System.Text.Json;
using System.Text.Json.Nodes;
using Gainsmith.Formats.Schemas;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Silo.Http;

/// <summary>
/// The <c>options</c> of a request. A row here both reads an option and puts it into the OpenAPI document.
/// </summary>
internal static class RequestOptions
{
    public static readonly RequestField[] Fields =
    [
        Search("starts", "The exact number of starts. By default the effort adapts to the problem.",
            Schema.Of("integer").With("minimum", 1).With("maximum", Limits.Starts),
            (options, value) => options with { Starts = value.Count() }),
        Search("startFrom", "The sources of starts; all by default.",
            Schema.ListOf(Schema.Words(RequestValue.WordsOf<StartSource>())),
            (options, value) => options with { StartFrom = Sources(value) }),
        Search("method", "The descent that each start runs; newton by default.",
            Schema.Words(RequestValue.WordsOf<Method>()),
            (options, value) => options with { Method = value.Choice<Method>() }),
        Search("tolerance", "Where a descent ends.", Schema.Of("number"),
            (options, value) => options with { Tolerance = value.Number() }),
        Search("ptFloor", "The smallest eigenvalue that the truncated Hessian keeps.", Schema.Of("number"),
            (options, value) => options with { PtFloor = value.Number() }),
        Search("maxIterations", "The most steps of one descent.", Schema.Of("integer"),
            (options, value) => options with { MaxIterations = value.Count() }),
        Search("seed", "The seed of every random draw; 0 by default.", Schema.Of("integer", "int64"),
            (options, value) => options with { Seed = value.Whole() }),
        Search("timeLimit", "The seconds after which the best gain so far is returned.", Schema.Of("number"),
            (options, value) => options with { TimeLimit = Duration(value) }),
        Search("threads", "The most threads of each node that the job may use.", Schema.Of("integer"),
            (options, value) => options with { Threads = value.Count() }),
        Search("lowerBound", "Whether to compute lowerBound beyond 600 states too.", Schema.Of("boolean"),
            (options, value) => options with { LowerBound = value.Switch() }),
        new("discretize", "The step of a zero-order hold, in seconds.", Schema.Of("number"),
            (job, value) => job with { DiscretizeStep = value.Number() }),
    ];

    private static RequestField Search(
        string name, string meaning, JsonObject type, Func<SolveOptions, RequestValue, SolveOptions> apply) =>
        new(name, meaning, type, (job, value) => job with { Options = apply(job.Options, value) });

    private static StartSource[] Sources(RequestValue value) =>
        [.. value.OneOrList().SelectMany(item => Sources(value, item)).Distinct()];

    /// <summary>Within a list, a client from NSwag writes a word as its position among the words of the schema.</summary>
    private static IEnumerable<StartSource> Sources(RequestValue value, JsonSlice item) =>
        item.Text?.Split(',', StringSplitOptions.TrimEntries).Select(value.Member<StartSource>)
        ?? (Array.FindAll(Enum.GetValues<StartSource>(), source => (int)source == item.Number) is [_] numbered
            && value.Json.Kind == JsonTokenType.StartArray ? numbered : throw value.Bad("text"));

    private static TimeSpan Duration(RequestValue value) => value.Number() is > 0 and <= 30 * 24 * 3600 and double seconds
        ? TimeSpan.FromTicks(Math.Max(1, (long)(seconds * TimeSpan.TicksPerSecond)))
        : throw value.Bad("a number of seconds above 0, and at most 30 days");
}
