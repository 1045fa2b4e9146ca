namespace Gainsmith.Numerics.Starts;

/// <summary>
/// Ends a descent on peaks that has little left to win. Ties that shift at each step could keep it going for long.
/// </summary>
/// <param name="costToBeat">The best cost of earlier rounds, if there is one.</param>
/// <param name="negligible">A cost that counts as none.</param>
/// <param name="isHinf">Whether the cost is a peak. Any other soon converges once it is near a minimum.</param>
internal sealed class Pace(double? costToBeat, double negligible, bool isHinf)
{
    /// <summary>The steps over which progress is judged.</summary>
    private const int Window = 6;

    /// <summary>The share of J that they have to win.</summary>
    private const double Slight = 1e-5;

    /// <summary>A descent has lost if this many windows like its last would not bring it to the best.</summary>
    private const double Windows = 6;

    /// <summary>A descent that slows down within this share of the best would only find that again.</summary>
    private const double Near = 1e-3;

    /// <summary>The multiple of its typical size from which a gain that keeps growing is on its way to infinity.</summary>
    private const double Grown = 10;

    private readonly List<(double Cost, double Size)> _path = new(64);

    /// <summary>Notes the cost and the size of the gain after a step. Returns how the descent ends there, if it does.</summary>
    public StartEnd? After(double cost, double size)
    {
        _path.Add((cost, size));
        if (cost < negligible)
            return size > LocalSolver.LargeGain ? StartEnd.InfiniteGain : StartEnd.Converged;
        if (HasGrown(factor: 3, share: Moderation.LeftToWin / 2))
            return StartEnd.InfiniteGain;
        double fall = _path.Count > Window ? Math.Abs(_path[^(Window + 1)].Cost - cost) : double.PositiveInfinity;
        if (fall < Slight * cost)
            return HasGrown(factor: 2, share: 1e-3) ? StartEnd.InfiniteGain : StartEnd.Flat;
        bool agrees = isHinf && _path.Count > 3 && cost > costToBeat && cost < (1 + Near) * costToBeat
            && _path[^4].Cost - cost < 2 * Near * cost;
        return agrees || cost - Windows * fall > costToBeat ? StartEnd.Flat : null;
    }

    /// <summary>Whether the gain has grown by a factor while the cost fell by no more than a share.</summary>
    private bool HasGrown(double factor, double share)
    {
        var (cost, size) = _path[^1];
        for (int i = _path.Count - 2; i >= 0 && size > Grown && Math.Abs(_path[i].Cost - cost) <= share * cost; i--)
        {
            if (size > factor * _path[i].Size)
                return true;
        }
        return false;
    }
}
