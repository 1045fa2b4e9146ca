using System.CommandLine;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Client.Flags;

/// <summary>The options that say how to search.</summary>
internal sealed class SearchFlags
{
    private const int MostThreads = 4096;
    private const double LongestSeconds = 30 * 24 * 3600;

    private readonly Option<string> _starts = Flag.Value("--starts", "N", "Run exactly this many starts; 1 descends from K0 alone. By default the effort adapts.");
    private readonly Option<string[]> _startFrom = Flag.Repeated("--start-from", "SOURCE,...", "Take starts only from these: given, lmi, riccati, random.");
    private readonly Option<string> _method = Flag.Value("--method", "NAME", "newton (the default), or the paper's newton-full or gradient.");
    private readonly Option<string> _tolerance = Flag.Value("--tolerance", "T", "Where a descent ends.");
    private readonly Option<string> _ptFloor = Flag.Value("--pt-floor", "E", "The smallest eigenvalue that the truncated Hessian keeps.");
    private readonly Option<string> _maxIterations = Flag.Value("--max-iterations", "N", "The most steps of one descent.");
    private readonly Option<string> _seed = Flag.Value("--seed", "N", "The seed of every random draw; 0 by default.");
    private readonly Option<string> _threads = Flag.Value("--threads", "N", "The threads that compute; one per core by default.");
    private readonly Option<bool> _lowerBound =
        Flag.Switch("--lower-bound", "Compute lowerBound beyond 600 states too, where it costs more than the search.");
    private readonly Option<string> _timeLimit;

    public SearchFlags(Command command, string timeLimitScope)
    {
        _timeLimit = Flag.Value("--time-limit", "SECONDS", $"Stop after this long, {timeLimitScope}.");
        foreach (var option in (Option[])[_starts, _startFrom, _method, _tolerance, _ptFloor, _maxIterations, _seed,
            _threads, _timeLimit, _lowerBound])
            command.Add(option);
    }

    public SolveOptions Read(ParseResult parsed) => new()
    {
        Starts = (int?)parsed.Whole(_starts, 1, Limits.Starts),
        StartFrom = parsed.Items(_startFrom) is [_, ..] sources ? Sources(sources) : null,
        Method = parsed.GetValue(_method)?.ToLowerInvariant() switch
        {
            null or "newton" => Method.Newton,
            "newton-full" => Method.NewtonFull,
            "gradient" => Method.Gradient,
            var other => throw Flag.Bad(_method, other, "newton, newton-full or gradient"),
        },
        Tolerance = parsed.Positive(_tolerance),
        PtFloor = parsed.Positive(_ptFloor),
        MaxIterations = (int?)parsed.Whole(_maxIterations, 0, Limits.Starts),
        Seed = parsed.Whole(_seed, long.MinValue, long.MaxValue) ?? 0,
        Threads = (int?)parsed.Whole(_threads, 1, MostThreads),
        LowerBound = parsed.GetValue(_lowerBound),
        TimeLimit = parsed.Number(_timeLimit, seconds => seconds is > 0 and <= LongestSeconds, "a number of seconds above 0, and at most 30 days") is { } limit
            ? TimeSpan.FromTicks(Math.Max(1, (long)(limit * TimeSpan.TicksPerSecond)))
            : null,
    };

    private StartSource[] Sources(List<string> names) =>
    [
        .. names.Select(name => name.ToLowerInvariant() switch
        {
            "given" => StartSource.Given,
            "lmi" => StartSource.Lmi,
            "riccati" => StartSource.Riccati,
            "random" => StartSource.Random,
            _ => throw Flag.Bad(_startFrom, name, "a list of given, lmi, riccati and random"),
        }).Distinct(),
    ];
}
