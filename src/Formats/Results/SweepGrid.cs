using Gainsmith.Numerics.Studies;

namespace Gainsmith.Formats.Results;

/// <summary>Where the rows of a sweep lie on its axes, of which the last varies fastest.</summary>
internal sealed class SweepGrid(IReadOnlyList<Axis> axes)
{
    private readonly int[] _strides = [.. axes.Select((_, i) => axes.Skip(i + 1).Aggregate(1, (count, axis) => count * axis.Values.Count))];

    /// <summary>The rows between two neighbours along the axis.</summary>
    public int Stride(int axis) => _strides[axis];

    public int Coordinate(int row, int axis) => row / _strides[axis] % axes[axis].Values.Count;
}
