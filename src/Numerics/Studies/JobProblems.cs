using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Studies;

/// <summary>The problem behind each row of a job.</summary>
internal static class JobProblems
{
    /// <summary>The problem of a row, with its changes made and its hold put on; null where its file or its line was bad.</summary>
    /// <exception cref="InvalidProblemException">The problem is not valid.</exception>
    public static Problem? ProblemOf(Job job, int row)
    {
        if (ErrorOf(job, row) is not null || EntryOf(job, row).Problem is not { } problem)
            return null;
        if (job.Kind == JobKind.Sweep)
            problem = Swept(problem, job.Axes, PointOf(job, row));
        else if (HasUnits(job))
            problem = job.Units[row].Changes.Count == 0 ? problem : ProblemEdits.Set(problem, job.Units[row].Changes);
        return Held(job, problem with { Name = NameOf(job, row) });
    }

    /// <summary>The problem of a sweep's point with the base weights, which split its cost.</summary>
    public static Problem WithBaseWeights(Job job, int row)
    {
        AxisValue[] point = PointOf(job, row);
        int[] others = [.. Enumerable.Range(0, point.Length).Where(i => job.Axes[i].Cell is { Key: not ("Q" or "R" or "N" or "C1" or "D1") })];
        Problem problem = job.Entries[0].Problem ?? throw new InvalidProblemException(job.Entries[0].Error ?? "");
        return Held(job, Swept(problem, [.. others.Select(i => job.Axes[i])], [.. others.Select(i => point[i])]));
    }

    public static string NameOf(Job job, int row) => HasUnits(job) ? job.Units[row].Name : EntryOf(job, row).Name;

    /// <summary>Why the row has no problem.</summary>
    public static string? ErrorOf(Job job, int row) => EntryOf(job, row).Error ?? (HasUnits(job) ? job.Units[row].Error : null);

    /// <summary>What a message about the row's problem starts with.</summary>
    public static string OriginOf(Job job, int row) =>
        (EntryOf(job, row).Origin is { } origin ? $"{origin}: " : "") + (HasUnits(job) ? $"unit {job.Units[row].Name}: " : "");

    public static AxisValue[] PointOf(Job job, int row)
    {
        var point = new AxisValue[job.Axes.Count];
        for (int i = point.Length - 1; i >= 0; row /= job.Axes[i--].Values.Count)
            point[i] = new AxisValue(job.Axes[i].Label, job.Axes[i].Values[row % job.Axes[i].Values.Count]);
        return point;
    }

    private static bool HasUnits(Job job) => job.Kind == JobKind.Fleet && job.Units.Count > 0;

    private static JobEntry EntryOf(Job job, int row) => job.Entries[job.Kind == JobKind.Sweep || HasUnits(job) ? 0 : row];

    private static Problem Held(Job job, Problem problem) => job.DiscretizeStep is { } step ? Discretization.Apply(problem, step) : problem;

    /// <summary>Entries are set first, so that a factor applies to them too.</summary>
    private static Problem Swept(Problem problem, IReadOnlyList<Axis> axes, AxisValue[] point)
    {
        for (int i = 0; i < axes.Count; i++)
            problem = axes[i].Cell is { } cell ? ProblemEdits.Set(problem, [new CellValue(cell, point[i].Value)]) : problem;
        for (int i = 0; i < axes.Count; i++)
            problem = axes[i].Cell is null ? ProblemEdits.Scale(problem, axes[i].Label, point[i].Value) : problem;
        return problem;
    }
}
