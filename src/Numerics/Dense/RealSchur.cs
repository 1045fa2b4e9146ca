using System.Numerics;
using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>The balanced real Schur form <c>A = VTW</c>, with <c>V = DU</c>, <c>W = V⁻¹</c>, D diagonal and U orthogonal.</summary>
/// <remarks>T is upper triangular but for a 2×2 block with an equal diagonal for each complex pair.</remarks>
internal sealed unsafe class RealSchur<TV> where TV : unmanaged, ILanes<TV>
{
    /// <summary>Holds A before <see cref="Factor"/>, and T after.</summary>
    public readonly Block T;

    /// <summary>The diagonals of D and D⁻¹.</summary>
    public readonly double* Scale, InverseScale;

    private readonly Block _ut;
    private readonly Block _scratch;
    private readonly Hessenberg<TV> _hessenberg;
    private readonly MultishiftQR<TV>? _multishift;

    /// <param name="arena">The memory.</param>
    /// <param name="n">The order.</param>
    /// <param name="sibling">One whose work space to share. The two must not factor at the same time.</param>
    public RealSchur(Arena arena, int n, RealSchur<TV>? sibling = null)
    {
        T = arena.Matrix(n, n);
        _ut = arena.Matrix(n, n);
        _scratch = sibling?._scratch ?? arena.Matrix(n, n);
        Scale = arena.Vector(T.Stride);
        InverseScale = arena.Vector(T.Stride);
        _hessenberg = sibling?._hessenberg ?? new Hessenberg<TV>(arena, n);
        _multishift = n >= MultishiftQR<TV>.SmallestOrder ? sibling?._multishift ?? new MultishiftQR<TV>(arena, n) : null;
    }

    /// <summary>False if A is not finite or the iteration does not converge.</summary>
    public bool Factor(Balance reach, CancellationToken stop)
    {
        double norm = Balancing<TV>.Apply(T, Scale, InverseScale, _scratch, reach);
        if (!double.IsFinite(norm))
        {
            T.Clear();
            return false;
        }

        // Near a norm of 1 no square overflows, and none that matters underflows.
        double unit = norm is 0 or (> 1e-9 and < 1e18) ? 1 : Math.ScaleB(1, Math.Clamp(Math.ILogB(norm), -1000, 1000));
        if (unit != 1)
            Rows<TV>.Scale(T, 1 / unit, T);
        _hessenberg.Reduce(T, _ut, _scratch, stop);
        bool converged = _multishift?.Iterate(T, _ut, stop) ?? FrancisQR<TV>.Iterate(T, _ut, 0, T.Rows - 1, stop);
        if (unit != 1)
            Rows<TV>.Scale(T, unit, T);
        return converged;
    }

    /// <summary>The eigenvalue in row k. Of a pair, the first has the positive imaginary part.</summary>
    public Complex Eigenvalue(int k)
    {
        if (SchurBlocks<TV>.SizeAt(T, k) == 2)
            return new Complex(T[k][k], Math.Sqrt(Math.Abs(T[k + 1][k])) * Math.Sqrt(Math.Abs(T[k][k + 1])));
        return k > 0 && T[k][k - 1] != 0 ? Complex.Conjugate(Eigenvalue(k - 1)) : T[k][k];
    }

    /// <summary>The largest Re λ, or when sampled the largest ln |λ|, which is floored at −700.</summary>
    [MethodImpl(Compile.Hot)]
    public double Growth(bool sampled)
    {
        double largest = double.NegativeInfinity;
        for (int k = 0; k < T.Rows; k++)
        {
            double real = T[k][k];
            if (sampled)
                real = SchurBlocks<TV>.SizeAt(T, k) == 2 ? Math.Sqrt(real * real - T[k + 1][k] * T[k][k + 1]) : Math.Abs(real);
            largest = Math.Max(largest, real);
        }

        return sampled ? Math.Max(Math.Log(largest), -700) : largest;
    }

    /// <summary>The largest |Re λ| + |Im λ|.</summary>
    [MethodImpl(Compile.Hot)]
    public double LargestEigenvalue()
    {
        double largest = 0;
        for (int k = 0; k < T.Rows; k++)
        {
            double size = Math.Abs(T[k][k]) + (SchurBlocks<TV>.SizeAt(T, k) == 2 ? Math.Sqrt(Math.Abs(T[k + 1][k] * T[k][k + 1])) : 0);
            largest = size > largest ? size : largest;
        }

        return largest;
    }

    /// <summary>Moves the eigenvalues with Re λ &lt; 0 to the top, and counts them; −1 if they cannot be separated.</summary>
    public int SortStableFirst(CancellationToken stop) => StableFirst<TV>.Sort(T, _ut, stop);

    /// <summary>Writes V and Wᵀ.</summary>
    [MethodImpl(Compile.Hot)]
    public void Bases(in Block v, in Block wt)
    {
        Rows<TV>.Transpose(v, _ut);
        for (int i = 0; i < v.Rows; i++)
        {
            Rows<TV>.Scale(wt[i], InverseScale[i], v[i], v.Columns);
            Rows<TV>.Scale(v[i], Scale[i], v[i], v.Columns);
        }
    }
}
