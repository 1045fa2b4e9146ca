using System.Runtime.CompilerServices;
using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Starts;

/// <summary>xᵢFᵢ.</summary>
internal sealed record MatrixTerm(int Variable, double[] Matrix);

/// <summary>The constraint <c>F(x) = F₀ + Σ xᵢFᵢ ≻ 0</c>, for symmetric matrices of one size, with its barrier <c>−ln det F(x)</c>.</summary>
/// <remarks>The same entry of all the Fᵢ lies side by side, so that one product serves every term.</remarks>
internal sealed class MatrixInequality
{
    /// <summary>A multiple of every vector's length.</summary>
    private const int Padding = 8;

    private readonly int _width;
    private readonly int[] _variables;
    private readonly double[] _constant, _entries, _values, _factor, _inverse, _half, _whitened, _gram;

    public MatrixInequality(int size, double[] constant, MatrixTerm[] terms)
    {
        (Size, _constant, _width) = (size, constant, (terms.Length + Padding - 1) / Padding * Padding);
        (_variables, _values, _gram) = (new int[terms.Length], new double[_width], new double[_width * _width]);
        (_factor, _inverse) = (new double[size * size], new double[size * size]);
        (_entries, _half, _whitened) = (new double[size * size * _width], new double[size * size * _width], new double[size * (size + 1) / 2 * _width]);
        for (int t = 0; t < terms.Length; t++)
        {
            _variables[t] = terms[t].Variable;
            for (int at = 0; at < size * size; at++)
                _entries[at * _width + t] = terms[t].Matrix[at];
        }
    }

    public int Size { get; }

    /// <summary>The barrier at x, which is +∞ unless F(x) ≻ 0.</summary>
    [MethodImpl(Compile.Hot)]
    public unsafe double Barrier(double[] x)
    {
        for (int t = 0; t < _variables.Length; t++)
            _values[t] = x[_variables[t]];
        fixed (double* f = _entries, weights = _values)
        {
            for (int i = 0; i < Size; i++)
            {
                for (int at = i * Size; at <= i * Size + i; at++)
                    _factor[at] = _constant[at] + Vectors.Dot(f + at * _width, weights, _width);
            }
        }
        if (!Cholesky.Factor(_factor, Size))
            return double.PositiveInfinity;
        double sum = 0;
        for (int i = 0; i < Size; i++)
            sum -= 2 * Math.Log(_factor[i * (Size + 1)]);
        return sum;
    }

    /// <summary>Adds the derivatives of the last finite <see cref="Barrier"/>. With F = LLᵀ and Gᵢ = L⁻¹FᵢL⁻ᵀ, they are −tr Gᵢ and ⟨Gᵢ, Gⱼ⟩.</summary>
    [MethodImpl(Compile.Hot)]
    public void AddDerivatives(double[] gradient, double[] hessian)
    {
        int s = Size, packed = 0;
        InvertFactor();
        Products.Multiply(_inverse, false, _entries, false, _half, s, s, s * _width);
        for (int i = 0; i < s; packed += ++i)
        {
            // Row i of each G, up to the diagonal, which counts half as often in ⟨Gᵢ, Gⱼ⟩ as the rest.
            Products.Multiply(_inverse, false, _half.AsSpan(i * s * _width), false, _whitened.AsSpan(packed * _width), i + 1, s, _width);
            Span<double> diagonal = _whitened.AsSpan((packed + i) * _width, _variables.Length);
            for (int t = 0; t < diagonal.Length; t++)
            {
                gradient[_variables[t]] -= diagonal[t];
                diagonal[t] *= Math.Sqrt(0.5);
            }
        }
        Products.Multiply(_whitened, true, _whitened, false, _gram, _width, packed, _width);
        for (int i = 0; i < _variables.Length; i++)
        {
            for (int j = 0; j < _variables.Length; j++)
                hessian[_variables[i] * gradient.Length + _variables[j]] += 2 * _gram[i * _width + j];
        }
    }

    private void InvertFactor()
    {
        Array.Clear(_inverse);
        for (int i = 0; i < Size; i++)
        {
            Span<double> row = _inverse.AsSpan(i * Size, i + 1);
            row[i] = 1;
            for (int j = 0; j < i; j++)
                Vectors.AddScaled(row[..(j + 1)], -_factor[i * Size + j], _inverse.AsSpan(j * Size, j + 1));
            Vectors.Scale(row, 1 / _factor[i * Size + i]);
        }
    }
}
