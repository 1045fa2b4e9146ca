using System.Runtime.Intrinsics;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Descent;

/// <summary>A term of an objective: a factor times the largest of some weighted peaks, or a floor if that is larger.</summary>
internal sealed class PeakTerm(Peak[] peaks, double floor)
{
    public Peak[] Peaks => peaks;

    public double Floor => floor;

    public double Factor { get; set; } = 1;

    /// <summary>The term without its factor.</summary>
    public double Level(ReadOnlySpan<double> k)
    {
        double level = floor;
        foreach (Peak peak in peaks)
            level = Math.Max(level, peak.Weight * peak.Value(k));
        return level;
    }
}

/// <summary>The frequencies that may set the peaks after a step from one gain, each with its derivatives.</summary>
internal sealed class PeakPieces(PeakTerm[] terms, Directions free)
{
    /// <summary>The most samples of one peak that count beside its summits.</summary>
    private const int MostShoulders = 8;

    private readonly Dictionary<Peak, List<PeakPiece>> _pools = [];
    private readonly List<double> _shoulders = [], _others = [];

    public List<(PeakPiece Piece, int Term, double Weight)> All { get; } = [];

    /// <summary>The level of each term.</summary>
    public double[] Levels { get; } = new double[terms.Length];

    /// <param name="k">The gain.</param>
    /// <param name="reach">Where the response is flat to this share, the samples between its summits count too.</param>
    public void Take(ReadOnlySpan<double> k, double reach)
    {
        All.Clear();
        for (int term = 0; term < terms.Length; term++)
        {
            Levels[term] = terms[term].Level(k);
            foreach (Peak peak in terms[term].Peaks)
                Take(peak, term, Levels[term] / peak.Weight, reach);
        }
    }

    private void Take(Peak peak, int term, double level, double reach)
    {
        if (!_pools.TryGetValue(peak, out List<PeakPiece>? pool))
            _pools[peak] = pool = [];
        int used = 0;
        PeakPiece Next()
        {
            if (used == pool.Count)
                pool.Add(new(peak.Response, free));
            All.Add((pool[used], term, peak.Weight));
            return pool[used++];
        }

        _shoulders.Clear();
        _others.Clear();
        List<Sample> samples = peak.Samples;
        for (int i = 0; i < samples.Count; i++)
        {
            Sample sample = samples[i];
            if (!(sample.Gain > Peak.Relevant * level))
                continue;
            if (sample.IsSummit)
                Next().Set(peak.Response.Whole(PeakPiece.Around(sample, peak.Response)), 0, isSummit: true);
            else if (i == 0 || i == samples.Count - 1)
                _others.Add(sample.Frequency);
            else if (sample.Gain > (1 - reach) * level)
                _shoulders.Add(sample.Frequency);
        }
        for (int i = 0, count = Math.Min(_shoulders.Count, MostShoulders); i < count; i++)
            _others.Add(_shoulders[(2 * i + 1) * _shoulders.Count / (2 * count)]);
        for (int first = 0, last = _others.Count - 1; first <= last; first += Complex4.Count)
        {
            double At(int lane) => _others[Math.Min(first + lane, last)];
            SingularValues singular = peak.Response.Whole(Vector256.Create(At(0), At(1), At(2), At(3)));
            for (int lane = 0; lane < Complex4.Count && first + lane <= last; lane++)
                Next().Set(singular, lane, isSummit: false);
        }
    }
}
