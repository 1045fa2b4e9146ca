using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Formats.Results;

/// <summary>Two neighbouring points of a sweep whose best gains lie in different basins, so that K must not be interpolated between them.</summary>
internal sealed record BasinJump(JobRow From, JobRow To, int Axis)
{
    // Minima this close in J are one valley, or mirror images, and neither is the better.
    private const double Tie = 1e-6;

    public static IReadOnlyList<BasinJump> Find(Job sweep, IReadOnlyList<JobRow> rows)
    {
        var byIndex = rows.ToDictionary(row => row.Index);
        var grid = new SweepGrid(sweep.Axes);
        return
        [
            .. from row in rows
               from axis in Enumerable.Range(0, sweep.Axes.Count)
               where grid.Coordinate(row.Index, axis) > 0
               let before = byIndex.GetValueOrDefault(row.Index - grid.Stride(axis))
               where before is not null && (ContinuesAsRunnerUp(before.Result, row.Result) || ContinuesAsRunnerUp(row.Result, before.Result))
               select new BasinJump(before, row, axis),
        ];
    }

    private static bool ContinuesAsRunnerUp(Result point, Result neighbour)
    {
        if (point.K is not { } k || neighbour is not { K: { } best, J: { } j, Minima.Count: > 1 })
            return false;
        // A coarse grid moves every minimum, so the runner-up has to be the nearer by a clear factor.
        double reach = (best - k).FrobeniusNorm() / 2;
        return neighbour.Minima.Any(minimum => minimum.J > j * (1 + Tie) && (minimum.K - k).FrobeniusNorm() < reach);
    }
}
