namespace Gainsmith.Numerics.Studies;

internal enum JobKind
{
    Solve,
    Sweep,
    Fleet,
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

    /// <summary>The rows that the job yields when it runs to its end.</summary>
    public int RowCount() => Kind switch
    {
        JobKind.Sweep => (int)Math.Min(int.MaxValue, Axes.Aggregate(1.0, (count, axis) => count * axis.Values.Count)),
        JobKind.Fleet when Units.Count > 0 => Units.Count,
        _ => Entries.Count,
    };
}

/// <summary>A problem, or the reason why it could not be read.</summary>
/// <param name="Name">The name of its row.</param>
/// <param name="Origin">The file that it came from, which messages about it name.</param>
/// <param name="Problem">The problem; null where there is an error.</param>
/// <param name="Error">The whole message of its <c>invalid</c> row.</param>
internal sealed record JobEntry(string Name, string? Origin, Problem? Problem, string? Error = null);

/// <summary>One entry of a matrix of the problem, counted from 0. The key is spelt as in problem files: A, Q, K0.</summary>
internal readonly record struct Cell(string Key, int Row, int Column)
{
    public override string ToString() => FormattableString.Invariant($"{Key}[{Row + 1},{Column + 1}]");
}

/// <summary>An axis of a sweep: it sets a cell and keeps symmetry or, without one, multiplies the weight that its label names.</summary>
internal sealed record Axis(string Label, Cell? Cell, IReadOnlyList<double> Values);

internal readonly record struct CellValue(Cell Cell, double Value);

/// <summary>A unit of a fleet: how it differs from the base problem, or the whole message of why its row is bad.</summary>
internal sealed record Unit(string Name, IReadOnlyList<CellValue> Changes, string? Error = null);
