using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Studies;

/// <summary>One problem at each point of a grid, whose last axis varies fastest.</summary>
internal sealed class SweepStudy(Job job) : Study(job)
{
    public override int RowCount => (int)Math.Min(int.MaxValue, Axes.Aggregate(1.0, (count, axis) => count * axis.Values.Count));

    public override string RowNoun => "point";

    private IReadOnlyList<Axis> Axes => Job.Axes;

    /// <summary>The pilots lie along the last axis that is long enough for them, or else along the longest.</summary>
    public override Pilots Pilots()
    {
        (int stride, int length) = (1, 0);
        for (int axis = Axes.Count - 1, step = 1; axis >= 0 && length < Studies.Pilots.Spacing; step *= Axes[axis--].Values.Count)
        {
            if (Axes[axis].Values.Count > length)
                (stride, length) = (step, Axes[axis].Values.Count);
        }
        return Studies.Pilots.Along(length, stride, Job.Options);
    }

    public override IRowMarks Marks() => new ParetoFront(Job);

    public override void Validate()
    {
        base.Validate();
        Problem problem = RequireBase("A sweep");
        if (Axes.Count == 0)
            throw new InvalidProblemException("A sweep needs an axis, from scale or set.");
        HashSet<string> seen = [];
        foreach (Axis axis in Axes)
        {
            if (axis.Values.Count == 0 || !axis.Values.All(double.IsFinite))
                throw new InvalidProblemException($"The axis {axis.Label} needs at least one value, and only finite ones.");
            if (axis.Cell is null && axis.Values.Min() is < 0 and var least)
                throw InvalidProblemException.OfKey(axis.Label, $"cannot be multiplied by {Number(least)}. A factor cannot be negative.");
            if (!seen.Add(axis.Cell is { } cell ? UpperOfMirrored(cell).ToString() : axis.Label))
                throw new InvalidProblemException($"Two axes sweep {axis.Label}.");
        }

        // The largest values show whether a key is zero at every point, so that its factor would change nothing.
        problem = Swept(problem, [.. Axes.Select(axis => (axis, axis.Cell is null ? 1 : axis.Values.MaxBy(Math.Abs)))]);
        if (Axes.FirstOrDefault(axis => axis.Cell is null && ProblemEdits.IsZero(problem, axis.Label)) is { } idle)
            throw InvalidProblemException.OfKey(idle.Label, "is zero in this problem, so a factor would change nothing.");
    }

    public override Problem ProblemOf(int item) => Swept(base.ProblemOf(item), PointOf(item));

    /// <summary>The point under the base weights, so that the parts of J compare between points.</summary>
    public override CompiledProblem CostBasis(int item, CompiledProblem problem)
    {
        var others = Array.FindAll(PointOf(item), at =>
            Keys.Matrix(at.Axis.Cell?.Key ?? at.Axis.Label) is not { IsWeight: true });
        try
        {
            return Compiler.Compile(Swept(base.ProblemOf(item), others), Job.DiscretizeStep);
        }
        catch (InvalidProblemException)
        {
            // The base weights are placeholders, which only the axes make valid.
            return problem;
        }
    }

    public override JobRow Row(int item, Result result) =>
        base.Row(item, result) with { Point = Array.ConvertAll(PointOf(item), at => new AxisValue(at.Axis.Label, at.Value)) };

    protected override JobEntry EntryOf(int item) => Job.Entries[0];

    private static Cell UpperOfMirrored(Cell cell) =>
        Keys.Matrix(cell.Key) is { IsSymmetric: true } && cell.Row > cell.Column ? new(cell.Key, cell.Column, cell.Row) : cell;

    /// <summary>Entries are set first, so that a factor applies to them too.</summary>
    private static Problem Swept(Problem problem, (Axis Axis, double Value)[] point)
    {
        foreach (var (axis, value) in point)
            problem = axis.Cell is { } cell ? ProblemEdits.Set(problem, [new CellValue(cell, value)]) : problem;
        foreach (var (axis, value) in point)
            problem = axis.Cell is null ? ProblemEdits.Scale(problem, axis.Label, value) : problem;
        return problem;
    }

    private (Axis Axis, double Value)[] PointOf(int row)
    {
        var point = new (Axis, double)[Axes.Count];
        for (int i = point.Length - 1; i >= 0; row /= Axes[i--].Values.Count)
            point[i] = (Axes[i], Axes[i].Values[row % Axes[i].Values.Count]);
        return point;
    }
}
