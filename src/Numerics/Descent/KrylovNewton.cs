using Gainsmith.Numerics.Cost;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Descent;

/// <summary>The PT-Newton step within a Krylov space of the scaled Hessian, for gains with many free parameters.</summary>
/// <remarks>Lanczos (1950) with full reorthogonalization. It needs only Hessian products, and never holds H.</remarks>
internal sealed class KrylovNewton(GainSet gains, double floor) : INewtonRule
{
    private const int MaxDimension = 120;

    private readonly int p = gains.Count, dimension = Math.Min(MaxDimension, gains.Count);
    private readonly double[] basis = new double[(MaxDimension + 1) * gains.Count];
    private readonly double[] scale = new double[gains.Count], scratch = new double[gains.Count];
    private readonly double[] delta = new double[gains.Offset.Length], product = new double[gains.Offset.Length];
    private readonly double[] alpha = new double[MaxDimension], beta = new double[MaxDimension], coefficients = new double[MaxDimension];
    private readonly double[] ritzVectors = new double[MaxDimension * MaxDimension], ritzValues = new double[MaxDimension], work = new double[2 * MaxDimension];

    public bool Direction(IObjective f, ReadOnlySpan<double> z, ReadOnlySpan<double> g, Span<double> d)
    {
        f.CurvatureScale(product);
        gains.Free.ReduceDiagonal(product, scale);
        for (int i = 0; i < p; i++)
        {
            scale[i] = double.IsNormal(scale[i]) ? 1 / Math.Sqrt(Math.Abs(scale[i])) : gains.Units[gains.EntryOf(i)];
            basis[i] = g[i] * scale[i];
        }
        double length = Vectors.Norm(Row(0));
        if (length == 0)
        {
            d.Clear();
            return false;
        }
        int k = BuildSpace(f, residualTolerance: 1e-3);
        Array.Clear(coefficients);
        for (int i = 0; i < k; i++)
            Vectors.AddScaled(coefficients.AsSpan(0, k), -length * ritzVectors[i * k] / Math.Max(Math.Abs(ritzValues[i]), floor), ritzVectors.AsSpan(i * k, k));
        Lift(coefficients.AsSpan(0, k), d);
        return ritzValues[0] < INewtonRule.NegativeCurvature;
    }

    public bool TryNegativeCurvature(IObjective f, Span<double> d)
    {
        // At a saddle the gradient says nothing, so start from a vector that shares no symmetry with the plant.
        for (int i = 0; i < p; i++)
            basis[i] = Math.Sin((i + 1.0) * (i + 1.0));
        int k = BuildSpace(f, residualTolerance: 1e-6);
        if (!(ritzValues[0] < INewtonRule.NegativeCurvature))
            return false;
        Lift(ritzVectors.AsSpan(0, k), d);
        Vectors.Scale(d, 1 / Math.Sqrt(-ritzValues[0]));
        return true;
    }

    private Span<double> Row(int index) => basis.AsSpan(index * p, p);

    /// <summary>Builds the space from its first row until it solves Hx = that row, then diagonalizes H in it. Returns its dimension.</summary>
    private int BuildSpace(IObjective f, double residualTolerance)
    {
        Vectors.Scale(Row(0), 1 / Vectors.Norm(Row(0)));
        int k = 0;
        for (double residual = 1, pivot = 1; k < dimension && residual > residualTolerance; k++)
        {
            Span<double> next = Row(k + 1);
            Multiply(f, Row(k), next);
            alpha[k] = Vectors.Dot(next, Row(k));
            for (int j = k; j >= 0; j--)
                Vectors.AddScaled(next, -Vectors.Dot(next, Row(j)), Row(j));
            beta[k] = Vectors.Norm(next);
            Vectors.Scale(next, 1 / beta[k]);

            // The residual of conjugate gradients, from the LDLᵀ factors of the tridiagonal matrix.
            pivot = alpha[k] - (k == 0 ? 0 : beta[k - 1] * beta[k - 1] / pivot);
            residual = beta[k] > 1e-12 * Math.Abs(alpha[k]) ? residual * beta[k] / Math.Abs(pivot) : 0;
        }

        Span<double> tridiagonal = ritzVectors.AsSpan(0, k * k);
        tridiagonal.Clear();
        for (int i = 0; i < k; i++)
        {
            tridiagonal[i * k + i] = alpha[i];
            if (i > 0)
                tridiagonal[i * k + i - 1] = tridiagonal[(i - 1) * k + i] = beta[i - 1];
        }
        if (!SymmetricEigen.Decompose(tridiagonal, k, ritzValues.AsSpan(0, k), work.AsSpan(0, 2 * k)))
            Array.Fill(ritzValues, double.NaN);
        return k;
    }

    private void Multiply(IObjective f, ReadOnlySpan<double> v, Span<double> result)
    {
        for (int i = 0; i < p; i++)
            scratch[i] = v[i] * scale[i];
        Array.Clear(delta);
        gains.Free.AddTo(scratch, delta);
        f.HessianProduct(delta, product);
        gains.Free.Reduce(product, result);
        for (int i = 0; i < p; i++)
            result[i] *= scale[i];
    }

    private void Lift(ReadOnlySpan<double> inSpace, Span<double> d)
    {
        d.Clear();
        for (int j = 0; j < inSpace.Length; j++)
            Vectors.AddScaled(d, inSpace[j], Row(j));
        for (int i = 0; i < p; i++)
            d[i] *= scale[i];
    }
}
