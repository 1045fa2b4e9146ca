using System.Runtime.CompilerServices;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Starts;

/// <summary>xᵢFᵢ.</summary>
internal sealed record MatrixTerm(int Variable, double[] Matrix);

/// <summary>The constraint <c>F(x) = F₀ + Σ xᵢFᵢ ≻ 0</c>, for symmetric matrices of one size, with its barrier <c>−ln det F(x)</c>.</summary>
/// <remarks>The same entry of all the Fᵢ lies side by side, so that one product serves every term.</remarks>
internal sealed class MatrixInequality
{
    /// <summary>A multiple of every vector's length.</summary>
    private const int Padding = 8;

    private readonly int width;
    private readonly int[] variables;
    private readonly double[] constant, entries, values, factor, inverse, half, whitened, gram;

    public MatrixInequality(int size, double[] constant, MatrixTerm[] terms)
    {
        (Size, this.constant, width) = (size, constant, (terms.Length + Padding - 1) / Padding * Padding);
        (variables, values, gram) = (new int[terms.Length], new double[width], new double[width * width]);
        (factor, inverse) = (new double[size * size], new double[size * size]);
        (entries, half, whitened) = (new double[size * size * width], new double[size * size * width], new double[size * (size + 1) / 2 * width]);
        for (int t = 0; t < terms.Length; t++)
        {
            variables[t] = terms[t].Variable;
            for (int at = 0; at < size * size; at++)
                entries[at * width + t] = terms[t].Matrix[at];
        }
    }

    public int Size { get; }

    /// <summary>The barrier at x, which is +∞ unless F(x) ≻ 0.</summary>
    [MethodImpl(Compile.Hot)]
    public unsafe double Barrier(double[] x)
    {
        for (int t = 0; t < variables.Length; t++)
            values[t] = x[variables[t]];
        fixed (double* f = entries, weights = values)
        {
            for (int i = 0; i < Size; i++)
            {
                for (int at = i * Size; at <= i * Size + i; at++)
                    factor[at] = constant[at] + Unpadded.Dot(f + at * width, weights, width);
            }
        }
        if (!Cholesky.Factor(factor, Size))
            return double.PositiveInfinity;
        double sum = 0;
        for (int i = 0; i < Size; i++)
            sum -= 2 * Math.Log(factor[i * (Size + 1)]);
        return sum;
    }

    /// <summary>Adds the derivatives of the last finite <see cref="Barrier"/>. With F = LLᵀ and Gᵢ = L⁻¹FᵢL⁻ᵀ, they are −tr Gᵢ and ⟨Gᵢ, Gⱼ⟩.</summary>
    [MethodImpl(Compile.Hot)]
    public void AddDerivatives(double[] gradient, double[] hessian)
    {
        int s = Size, packed = 0;
        InvertFactor();
        Products.Multiply(inverse, false, entries, false, half, s, s, s * width);
        for (int i = 0; i < s; packed += ++i)
        {
            // Row i of each G, up to the diagonal, which counts half as often in ⟨Gᵢ, Gⱼ⟩ as the rest.
            Products.Multiply(inverse, false, half.AsSpan(i * s * width), false, whitened.AsSpan(packed * width), i + 1, s, width);
            Span<double> diagonal = whitened.AsSpan((packed + i) * width, variables.Length);
            for (int t = 0; t < diagonal.Length; t++)
            {
                gradient[variables[t]] -= diagonal[t];
                diagonal[t] *= Math.Sqrt(0.5);
            }
        }
        Products.Multiply(whitened, true, whitened, false, gram, width, packed, width);
        for (int i = 0; i < variables.Length; i++)
        {
            for (int j = 0; j < variables.Length; j++)
                hessian[variables[i] * gradient.Length + variables[j]] += 2 * gram[i * width + j];
        }
    }

    private void InvertFactor()
    {
        Array.Clear(inverse);
        for (int i = 0; i < Size; i++)
        {
            Span<double> row = inverse.AsSpan(i * Size, i + 1);
            row[i] = 1;
            for (int j = 0; j < i; j++)
                Vectors.AddScaled(row[..(j + 1)], -factor[i * Size + j], inverse.AsSpan(j * Size, j + 1));
            Vectors.Scale(row, 1 / factor[i * Size + i]);
        }
    }
}
