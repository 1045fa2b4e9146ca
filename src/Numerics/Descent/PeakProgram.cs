using System.Numerics;
using System.Runtime.CompilerServices;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Descent;

/// <summary>
/// The step that minimizes <c>gᵀd + ½dᵀHd + Σ factor·t</c> within the bounds, where each term's t lies above the linearized
/// singular values of all its pieces (Apkarian and Noll, 2006).
/// </summary>
/// <remarks>
/// With H = LLᵀ and a slight curvature in t, that is a projection in <c>x = Lᵀd</c>. A block of tied singular values enters
/// by cuts along its eigenvectors. Values are shares of <see cref="Size"/>, and parameters of <see cref="Scale"/>.
/// </remarks>
internal sealed class PeakProgram(GainSet gains, PeakTerm[] terms)
{
    /// <summary>The unit of t. The curvature that comes with it changes the multipliers by a sixteenth of the decrease.</summary>
    private const double Unit = 4;

    private const int MaxRounds = 24;

    private readonly int _p = gains.Count;
    private readonly Polytope _polytope = new(gains.Count + terms.Length, 16);
    private readonly double[] _x = new double[gains.Count + terms.Length], _normal = new double[gains.Count + terms.Length];
    private readonly double[] _means = new double[terms.Length * gains.Count], _deviation = new double[gains.Count];
    private readonly double[] _totals = new double[terms.Length], _reached = new double[terms.Length];
    private readonly List<(PeakPiece? Piece, int Term, double Weight)> _cuts = [];
    private double[] _gradients = new double[16 * gains.Count];
    private Complex[] _vectors = new Complex[16 * PeakPiece.LargestBlock];

    public double Size { get; set; } = 1;

    public double[] Scale { get; } = new double[gains.Count];

    /// <summary>L, in the lower triangle.</summary>
    public double[] Factor { get; } = new double[gains.Count * gains.Count];

    /// <summary>Sets d, and returns the decrease that it promises.</summary>
    /// <param name="pieces">The peaks at z.</param>
    /// <param name="z">The parameters.</param>
    /// <param name="g">The gradient of the smooth part.</param>
    /// <param name="stiffness">A factor on L.</param>
    /// <param name="d">The step.</param>
    [MethodImpl(Compile.Hot)]
    public double Solve(PeakPieces pieces, ReadOnlySpan<double> z, ReadOnlySpan<double> g, double stiffness, Span<double> d)
    {
        _polytope.Clear();
        _cuts.Clear();
        Whiten(g, -1 / (Size * stiffness));
        _normal.CopyTo(_x, 0);
        _x.AsSpan(_p).Fill(-Unit);
        foreach (Bound bound in gains.Bounds)
        {
            bound.Normal.CopyTo(NextCut());
            Add((null, -1, 1), 1 / stiffness, gains.Slack(bound, z));
        }
        for (int term = 0; term < terms.Length; term++)
        {
            NextCut().Clear();
            Add((null, term, 1), 0, terms[term].Factor * (pieces.Levels[term] - terms[term].Floor) / Size);
        }
        foreach (var piece in pieces.All)
        {
            NextCut();
            Vector(_cuts.Count).Clear();
            Vector(_cuts.Count)[0] = 1;
            Cut(piece, pieces.Levels, stiffness);
        }

        double decrease = 0;
        for (int round = 0; round < MaxRounds; round++)
        {
            bool solved = round == 0 ? _polytope.Project(_x) : _polytope.Resume(_x);
            _x.AsSpan(0, _p).CopyTo(d);
            Cholesky.SolveUpper(Factor, _p, d);
            for (int i = 0; i < _p; i++)
                d[i] *= Scale[i] / stiffness;
            double smooth = Vectors.Dot(g, d) / Size + Vectors.Dot(_x.AsSpan(0, _p), _x) / 2, hoped = -smooth;
            foreach (double t in _x.AsSpan(_p))
                hoped -= Unit * t;
            int known = _cuts.Count;
            decrease = -smooth - Separate(pieces, d, 0.03 * hoped + 1e-15, stiffness);
            if (_cuts.Count == known || !solved)
                break;
        }
        return decrease;
    }

    /// <summary>The share of a term's multiplier that the last step leaves on its floor.</summary>
    public double OnFloor(int term) => _polytope.Multiplier(gains.Bounds.Length + term);

    /// <summary>
    /// Adds the pieces to the gradient and the Hessian of the smooth part, with the multipliers of the last step.
    /// </summary>
    /// <param name="pieces">The peaks.</param>
    /// <param name="reach">The share by which a step may change them.</param>
    /// <param name="g">The gradient.</param>
    /// <param name="h">The Hessian.</param>
    /// <param name="across">Becomes a scaled curvature that is zero just along the ties and the bounds that hold the step.</param>
    [MethodImpl(Compile.Hot)]
    public void AddLagrangian(PeakPieces pieces, double reach, Span<double> g, Span<double> h, Span<double> across)
    {
        Array.Clear(_means);
        Array.Clear(_totals);
        across.Clear();
        for (int i = 0; i < _polytope.ActiveCount; i++)
        {
            var (cut, y) = _polytope.Active(i);
            var (piece, term, weight) = _cuts[cut];
            Vectors.AddScaled(g, y * (term < 0 ? Size : terms[term].Factor * weight), Gradient(cut));
            if (term < 0)
                continue;
            piece?.Weigh(y * terms[term].Factor * weight, Vector(cut));
            Vectors.AddScaled(_means.AsSpan(term * _p, _p), y * weight, Gradient(cut));
            _totals[term] += y;
        }
        foreach (var (piece, _, _) in pieces.All)
            piece.AddHessian(h, reach);

        for (int i = 0; i < _polytope.ActiveCount; i++)
        {
            var (cut, y) = _polytope.Active(i);
            var (_, term, weight) = _cuts[cut];
            for (int j = 0; j < _p; j++)
                _deviation[j] = Scale[j] * (weight * Gradient(cut)[j] - (term < 0 ? 0 : _means[term * _p + j] / _totals[term]));
            double curvature = term < 0 ? 1 / Vectors.Dot(_deviation, _deviation)
                : y * terms[term].Factor / (Size * pieces.Levels[term]);
            if (double.IsFinite(curvature))
                Vectors.AddOuter(across, curvature, _deviation, _deviation);
        }
    }

    /// <summary>
    /// Cuts off each block that the step takes above its t by more than the tolerance. Returns the change of the terms.
    /// </summary>
    private double Separate(PeakPieces pieces, ReadOnlySpan<double> d, double tolerance, double stiffness)
    {
        double Allowed(int term, double more) => pieces.Levels[term] + (Unit * _x[_p + term] + more) * Size / terms[term].Factor;
        for (int term = 0; term < terms.Length; term++)
            _reached[term] = Allowed(term, 0);
        foreach (var (piece, term, weight) in pieces.All)
        {
            NextCut();
            double top = weight * piece.Largest(d, Allowed(term, 0) / weight, Vector(_cuts.Count));
            _reached[term] = Math.Max(_reached[term], top);
            if (piece.Size > 1 && top > Allowed(term, tolerance))
                Cut((piece, term, weight), pieces.Levels, stiffness);
        }
        double change = 0;
        for (int term = 0; term < terms.Length; term++)
            change += terms[term].Factor * (_reached[term] - pieces.Levels[term]) / Size;
        return change;
    }

    private Span<double> Gradient(int cut) => _gradients.AsSpan(cut * _p, _p);

    private Span<Complex> Vector(int cut) => _vectors.AsSpan(cut * PeakPiece.LargestBlock, PeakPiece.LargestBlock);

    /// <summary>Makes room for a cut, and returns the place of its gradient.</summary>
    private Span<double> NextCut()
    {
        if (_vectors.Length <= _cuts.Count * PeakPiece.LargestBlock)
        {
            Array.Resize(ref _vectors, 2 * _vectors.Length);
            Array.Resize(ref _gradients, 2 * _gradients.Length);
        }
        return Gradient(_cuts.Count);
    }

    private void Cut((PeakPiece Piece, int Term, double Weight) of, double[] levels, double stiffness)
    {
        double value = of.Weight * of.Piece.Along(Vector(_cuts.Count), Gradient(_cuts.Count)),
            share = terms[of.Term].Factor / Size;
        Add(of, share * of.Weight / stiffness, share * (levels[of.Term] - value));
    }

    private void Add((PeakPiece? Piece, int Term, double Weight) cut, double factor, double slack)
    {
        Whiten(Gradient(_cuts.Count), factor);
        if (cut.Term >= 0)
            _normal[_p + cut.Term] = -Unit;
        _polytope.Add(_normal, slack);
        _cuts.Add(cut);
    }

    /// <summary>Sets the normal to a multiple of a gradient, in x.</summary>
    private void Whiten(ReadOnlySpan<double> gradient, double factor)
    {
        Array.Clear(_normal);
        for (int i = 0; i < _p; i++)
            _normal[i] = factor * Scale[i] * gradient[i];
        Cholesky.SolveLower(Factor, _p, _normal);
    }
}
