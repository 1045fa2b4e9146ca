using System.Text.Json.Serialization;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Structures;

namespace Gainsmith.Numerics.Studies;

internal enum JobKind
{
    [JsonStringEnumMemberName("solve")]
    Solve,
    [JsonStringEnumMemberName("sweep")]
    Sweep,
    [JsonStringEnumMemberName("fleet")]
    Fleet,

    [JsonStringEnumMemberName("prune")]
    Prune,
}

/// <summary>What a user asks for: a list of problems, given outright or as variations of the first entry.</summary>
internal sealed record Job(JobKind Kind, IReadOnlyList<JobEntry> Entries, SolveOptions Options)
{
    /// <summary>The grid of a sweep; the last axis varies fastest.</summary>
    public IReadOnlyList<Axis> Axes { get; init; } = [];

    /// <summary>The units of a fleet as changes to the first entry. Without any, each entry is a unit.</summary>
    public IReadOnlyList<Unit> Units { get; init; } = [];

    /// <summary>The relative gain in J below which a unit keeps its K0.</summary>
    public double MinImprovement { get; init; } = 0.01;

    /// <summary>Whether the fleet gets one gain for all units.</summary>
    public bool Shared { get; init; }

    /// <summary>The step of the zero-order hold that is put on each problem, after its changes.</summary>
    public double? DiscretizeStep { get; init; }

    /// <summary>What a prune drops, and how far; null for its defaults.</summary>
    public Pruning? Pruning { get; init; }

    public static Job Solving(IReadOnlyList<JobEntry> entries, SolveOptions options) => new(JobKind.Solve, entries, options);

    /// <summary>Whether a row of such a job is complete only with the others, by <see cref="Study.Marker"/>.</summary>
    public static bool MarksRows(JobKind kind) => kind == JobKind.Sweep;

    public Job AsSweep(IReadOnlyList<Axis> axes) => this with { Kind = JobKind.Sweep, Axes = axes };

    public Job AsFleet() => this with { Kind = JobKind.Fleet };

    public Job AsPrune(Pruning pruning) => this with { Kind = JobKind.Prune, Pruning = pruning };

    public Study Study() => Kind switch
    {
        JobKind.Sweep => new SweepStudy(this),
        JobKind.Fleet => new FleetStudy(this),
        JobKind.Prune => new PruneStudy(this),
        _ => new SolveStudy(this),
    };

    /// <summary>The earliest stored format that has every key which the job uses.</summary>
    public int Format()
    {
        var changed = Axes.Select(axis => axis.Cell?.Key ?? axis.Label).Concat(Units.SelectMany(unit => unit.Changes).Select(change => change.Cell.Key));
        var problems = Entries.Select(entry => entry.Problem).OfType<Problem>();
        return changed.Distinct().Select(key => Keys.Matrix(key)?.Format ?? 1).Concat(problems.Select(Keys.FormatOf))
            .Append(Options.LowerBound || Kind == JobKind.Prune ? 2 : 1).Max();
    }

    /// <summary>The rows that the job yields when it runs to its end, or for a prune the most.</summary>
    public int RowCount() => Study().RowCount;
}

/// <summary>A problem, or the reason why it could not be read.</summary>
/// <param name="Name">The name of its row.</param>
/// <param name="Origin">The file that it came from, which messages about it name.</param>
/// <param name="Problem">The problem; null where there is an error.</param>
/// <param name="Error">The whole message of its <c>invalid</c> row.</param>
internal sealed record JobEntry(string Name, string? Origin, Problem? Problem, string? Error = null);

/// <summary>An axis of a sweep: it sets a cell and keeps symmetry or, without one, multiplies the weight that its label names.</summary>
internal sealed record Axis(string Label, Cell? Cell, IReadOnlyList<double> Values);

/// <summary>A unit of a fleet: how it differs from the base problem, or the whole message of why its row is bad.</summary>
internal sealed record Unit(string Name, IReadOnlyList<CellValue> Changes, string? Error = null);
