using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Search;
using static Gainsmith.Numerics.Problems.Wording;

namespace Gainsmith.Numerics.Studies;

/// <summary>The quick checks that refuse a job as a whole. A bad problem within a good job only gets an <c>invalid</c> row.</summary>
internal static class JobCheck
{
    /// <exception cref="InvalidProblemException">The job is not valid.</exception>
    public static void Validate(Job job)
    {
        OptionsCheck.Validate(job.Options);
        if (job.DiscretizeStep is { } step)
            Discretization.RequireStep(step);
        if (job.Entries.Count == 0)
            throw new InvalidProblemException("There is no problem to solve.");
        if (job.Entries.Count > 1 && (job.Kind == JobKind.Sweep || job.Units.Count > 0))
            throw new InvalidProblemException($"{(job.Kind == JobKind.Sweep ? "A sweep" : "A table of units")} takes one base problem, not {job.Entries.Count}.");
        if (job.RowCount() > Limits.Points)
            throw new InvalidProblemException($"The job has more than {Count(Limits.Points, job.Kind == JobKind.Sweep ? "point" : "problem")}, which is the limit.");
        if (job.Kind == JobKind.Sweep)
            ValidateSweep(job);
        if (job.Kind == JobKind.Fleet)
            ValidateFleet(job);
    }

    private static void ValidateSweep(Job job)
    {
        if (job.Axes.Count == 0)
            throw new InvalidProblemException("A sweep needs an axis: give --scale or --set.");
        Problem problem = job.Entries[0].Problem ?? throw new InvalidProblemException(job.Entries[0].Error ?? "A sweep needs a problem.");
        HashSet<string> seen = [];
        foreach (Axis axis in job.Axes)
        {
            if (axis.Values.Count == 0 || !axis.Values.All(double.IsFinite))
                throw new InvalidProblemException($"The axis {axis.Label} needs at least one value, and only finite ones.");
            if (axis.Cell is null && axis.Values.Min() is var least && (least < 0 || (least == 0 && axis.Label == "R")))
                throw new InvalidProblemException($"{axis.Label} cannot be multiplied by {Number(least)}. Its factors must be positive.");
            Cell? cell = axis.Cell is { Key: "Q" or "R" or "X0" } entry && entry.Row > entry.Column ? new Cell(entry.Key, entry.Column, entry.Row) : axis.Cell;
            if (!seen.Add(cell?.ToString() ?? axis.Label))
                throw new InvalidProblemException($"Two axes sweep {axis.Label}.");
            _ = cell is { } changed ? ProblemEdits.Set(problem, [new CellValue(changed, axis.Values[0])]) : ProblemEdits.Scale(problem, axis.Label, 1);
        }
    }

    private static void ValidateFleet(Job job)
    {
        if (!(job.MinImprovement is >= 0 and < 1))
            throw new InvalidProblemException($"min-improvement is {Number(job.MinImprovement)}. It is a fraction from 0 to below 1: 0.01 means 1 %.");
        if (job.Units.Count > 0 && job.Entries[0].Error is { } error)
            throw new InvalidProblemException(error);
        HashSet<string> names = [];
        for (int row = 0; row < job.RowCount(); row++)
        {
            if (!names.Add(JobProblems.NameOf(job, row)))
                throw new InvalidProblemException($"Two units are named \"{JobProblems.NameOf(job, row)}\". Each needs a name of its own.");
        }
    }
}
