using System.Numerics;
using System.Runtime.CompilerServices;
using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Systems;

/// <summary>The closed loop as <c>A + BKC = VTW</c>, with T in real Schur form and <c>W = V⁻¹</c>.</summary>
internal sealed class SchurLoop<TV> : ClosedLoop where TV : unmanaged, ILanes<TV>
{
    /// <summary>The memory of the loop and of its measures.</summary>
    public readonly Arena Arena = new(TV.Count);

    /// <summary>Bᵀ and C, and at the last gain K and KC.</summary>
    public readonly Block Bt, C, K, Kc;

    /// <summary>V and Wᵀ, after <see cref="FormBases"/>.</summary>
    public readonly Block V, Wt;

    /// <summary>An n×n scratch matrix, which holds nothing between the calls of a measure.</summary>
    public readonly Block Work;

    private readonly Block _a;
    private readonly bool _sampled;

    // A line search often goes back to the gain before the last.
    private Factorization<TV> _current, _previous;
    private long _basesVersion;

    public SchurLoop(Plant plant) : base(plant)
    {
        (int n, int m, int q) = (plant.States, plant.Inputs, plant.Outputs);
        _sampled = plant.Sampled;
        _current = new Factorization<TV>(new RealSchur<TV>(Arena, n), m * q);
        _previous = new Factorization<TV>(new RealSchur<TV>(Arena, n, _current.Schur), m * q);
        (_a, V, Wt, Work) = (Arena.Matrix(n, n), Arena.Matrix(n, n), Arena.Matrix(n, n), Arena.Matrix(n, n));
        (Bt, C, K, Kc) = (Arena.Matrix(m, n), Arena.Matrix(q, n), Arena.Matrix(m, q), Arena.Matrix(m, n));
        _a.CopyFrom(plant.A);
        Bt.CopyTransposed(plant.B);
        C.CopyFrom(plant.C);
    }

    public RealSchur<TV> Schur => _current.Schur;

    /// <summary>Changes with the gain, so that a measure knows when its own terms are out of date. It starts above 0.</summary>
    public long Version { get; private set; } = 1;

    public override double Growth => _current.Growth;

    public override long Size => Arena.Size;

    protected override double LargestPole => _current.LargestPole;

    [MethodImpl(Compile.Hot)]
    public override double Close(ReadOnlySpan<double> k)
    {
        if (_current.IsOf(k))
            return Growth;
        Version++;
        K.CopyFrom(k);
        // The product is too small to be worth stopping, and so KC always belongs to the current factorization.
        Gemm<TV>.Multiply(Kc, K, C);
        (_current, _previous) = (_previous, _current);
        if (!_current.IsOf(k))
        {
            Block closed = _current.Reset();
            Rows<TV>.Scale(closed, 1, _a);
            Gemm<TV>.MultiplyTransposed(closed, Bt, Kc, add: true, Stop);
            _current.Factor(k, _sampled, Stop);
        }
        return Growth;
    }

    public void FormBases()
    {
        if (_basesVersion != Version)
            Schur.Bases(V, Wt);
        _basesVersion = Version;
    }

    public override void CopyPoles(Span<Complex> poles)
    {
        for (int i = 0; i < poles.Length; i++)
            poles[i] = Growth < double.PositiveInfinity ? Schur.Eigenvalue(i) : Complex.NaN;
        GC.KeepAlive(this);
    }

    public override void CopySchurForm(Span<double> t, Span<double> v, Span<double> wt)
    {
        FormBases();
        Schur.T.CopyTo(t);
        V.CopyTo(v);
        Wt.CopyTo(wt);
        GC.KeepAlive(this);
    }
}
