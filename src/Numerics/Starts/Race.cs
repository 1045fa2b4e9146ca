namespace Gainsmith.Numerics.Starts;

/// <summary>Ends a long smooth descent that, at its pace, will not catch the best one.</summary>
/// <param name="costToBeat">The best cost of earlier rounds.</param>
internal sealed class Race(double costToBeat)
{
    /// <summary>The steps over which the pace is judged, and how many such windows a descent may need to catch up.</summary>
    private const int Window = 50, Windows = 4;

    private int _steps;
    private double _earlier = double.PositiveInfinity;

    /// <summary>Notes the cost after a step. Along a valley it falls by about the same factor in each window.</summary>
    public bool IsLost(double cost)
    {
        if (++_steps % Window != 0)
            return false;
        double factor = cost / _earlier;
        _earlier = cost;
        return cost * Math.Pow(factor, Windows) > costToBeat;
    }
}
