using System.Numerics;
using CSparse;
using CSparse.Factorization;
using CSparse.Storage;
using Gainsmith.Numerics.Dense;
using ComplexLU = CSparse.Complex.Factorization.SparseLU;
using RealLU = CSparse.Double.Factorization.SparseLU;

namespace Gainsmith.Numerics.Sparse;

/// <summary>A sparse A and E. It keeps the LU factors of <c>A − sE</c> for every real s, and for the last complex one.</summary>
internal sealed class SparsePencil : IPencil
{
    /// <summary>A diagonal entry of this share of its column's largest is the pivot, which keeps the fill as predicted.</summary>
    private const double PivotShare = 1e-3;

    private readonly CompressedColumnStorage<double> _a, _e;
    private readonly Dictionary<double, RealLU> _real = [];
    private (Complex S, ComplexLU Factors)? _complex;

    public SparsePencil(MathNet.Numerics.LinearAlgebra.Matrix<double> a, MathNet.Numerics.LinearAlgebra.Matrix<double>? e)
    {
        Size = a.RowCount;
        (_a, _e) = (SparseMatrices.ByColumns(a, Size), SparseMatrices.ByColumns(e, Size));
        Ordering = new FillOrdering(_a.Add(_e));
        Rate = _a.L1Norm() / _e.L1Norm();
    }

    public int Size { get; }

    public double Rate { get; }

    public FillOrdering Ordering { get; }

    /// <summary>Aᵀ and Eᵀ, on the same factors.</summary>
    public IPencil Transposed => new Transpose(this);

    public double[] TimesA(double[] x) => Times(_a, x, transposed: false);

    public double[] TimesE(double[] x) => Times(_e, x, transposed: false);

    public SplitVector Solve(Complex s, double[] b, CancellationToken stop) => Solve(s, b, transposed: false, stop);

    /// <summary>Whether a solve with E keeps four digits.</summary>
    public bool HasInvertibleE(CancellationToken stop)
    {
        var draws = new Draws(0, 0);
        double[] x = Vectors.Generate(Size, _ => draws.Sign() * draws.Uniform(1, 2));
        try
        {
            RealLU factors = Factor(() => RealLU.Create(_e, ColumnOrdering.MinimumDegreeAtPlusA, PivotShare, new Poll(stop)));
            return Solved(factors, TimesE(x), transposed: false).Zip(x).All(pair => Math.Abs(pair.First - pair.Second) < 1e-4);
        }
        catch (ArithmeticException)
        {
            return false;
        }
    }

    private static double[] Times(CompressedColumnStorage<double> matrix, double[] x, bool transposed)
    {
        double[] product = new double[x.Length];
        if (transposed)
            matrix.TransposeMultiply(x, product);
        else
            matrix.Multiply(x, product);
        return product;
    }

    private static T[] Solved<T>(ISolver<T> factors, T[] b, bool transposed) where T : struct, IEquatable<T>, IFormattable
    {
        var x = new T[b.Length];
        if (!transposed)
            factors.Solve(b, x);
        else if (factors is RealLU real)
            real.SolveTranspose((b as double[])!, (x as double[])!);
        else
            ((ComplexLU)factors).SolveTranspose((b as Complex[])!, (x as Complex[])!);
        return x;
    }

    /// <summary>The library throws the plainest exception where it finds no pivot.</summary>
    private static T Factor<T>(Func<T> create)
    {
        try
        {
            return create();
        }
        catch (Exception error) when (error.GetType() == typeof(Exception))
        {
            throw new ArithmeticException("The matrix is singular.", error);
        }
    }

    private SplitVector Solve(Complex s, double[] b, bool transposed, CancellationToken stop)
    {
        stop.ThrowIfCancellationRequested();
        if (s.Imaginary == 0)
        {
            if (!_real.TryGetValue(s.Real, out RealLU? factors))
                _real[s.Real] = factors = Factor(() => RealLU.Create(Sum(1, -s.Real), Ordering.Order, PivotShare, new Poll(stop)));
            return new(Solved(factors, b, transposed));
        }
        if (_complex?.S != s)
        {
            CompressedColumnStorage<double> real = Sum(1, -s.Real), imaginary = Sum(0, -s.Imaginary);
            Complex[] values = [.. real.Values.Zip(imaginary.Values, (re, im) => new Complex(re, im))];
            var shifted = new CSparse.Complex.SparseMatrix(Size, Size, values, real.RowIndices, real.ColumnPointers);
            _complex = (s, Factor(() => ComplexLU.Create(shifted, Ordering.Order, PivotShare, new Poll(stop))));
        }

        // The library's transpose also conjugates.
        Complex[] x = Solved(_complex.Value.Factors, Array.ConvertAll(b, entry => (Complex)entry), transposed);
        double sign = transposed ? -1 : 1;
        return new(Array.ConvertAll(x, entry => entry.Real), Array.ConvertAll(x, entry => sign * entry.Imaginary));
    }

    /// <summary><c>αA + βE</c>, whose entries lie in the same places for any α and β.</summary>
    private CompressedColumnStorage<double> Sum(double alpha, double beta)
    {
        var sum = new CSparse.Double.SparseMatrix(Size, Size, _a.NonZerosCount + _e.NonZerosCount);
        _a.Add(alpha, beta, _e, sum);
        return sum;
    }

    private sealed class Poll(CancellationToken stop) : IProgress<double>
    {
        public void Report(double value) => stop.ThrowIfCancellationRequested();
    }

    private sealed class Transpose(SparsePencil pencil) : IPencil
    {
        public int Size => pencil.Size;

        public double Rate => pencil.Rate;

        public double[] TimesA(double[] x) => Times(pencil._a, x, transposed: true);

        public double[] TimesE(double[] x) => Times(pencil._e, x, transposed: true);

        public SplitVector Solve(Complex s, double[] b, CancellationToken stop) => pencil.Solve(s, b, transposed: true, stop);
    }
}
