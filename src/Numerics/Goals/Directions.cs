using System.Buffers;
using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Goals;

/// <summary>Sparse directions Δ₁ … Δₚ in the space of m×q gains, whose entry (i, j) has the index i·q + j.</summary>
/// <param name="Offsets">Direction d owns the positions from <c>Offsets[d]</c> up to <c>Offsets[d + 1]</c>.</param>
/// <param name="Entries">The index in the gain, by position.</param>
/// <param name="Values">The value, by position.</param>
internal sealed record Directions(int[] Offsets, int[] Entries, double[] Values)
{
    public int Count => Offsets.Length - 1;

    /// <summary>One unit direction for each of the entries.</summary>
    public static Directions Of(int[] entries) =>
        new([.. Enumerable.Range(0, entries.Length + 1)], entries, Vectors.Generate(entries.Length, _ => 1));

    /// <summary>Adds <c>Σ zᵢΔᵢ</c> to the gain.</summary>
    public void AddTo(ReadOnlySpan<double> z, Span<double> gain)
    {
        for (int d = 0; d < Count; d++)
        {
            for (int at = Offsets[d]; at < Offsets[d + 1]; at++)
                gain[Entries[at]] += z[d] * Values[at];
        }
    }

    /// <summary>Sets <c>zᵢ = ⟨Δᵢ, G⟩</c>.</summary>
    public void Reduce(ReadOnlySpan<double> g, Span<double> z)
    {
        for (int d = 0; d < Count; d++)
        {
            double sum = 0;
            for (int at = Offsets[d]; at < Offsets[d + 1]; at++)
                sum += g[Entries[at]] * Values[at];
            z[d] = sum;
        }
    }

    /// <summary>The diagonal of <c>Zᵀ diag(c) Z</c>.</summary>
    public void ReduceDiagonal(ReadOnlySpan<double> c, Span<double> diagonal)
    {
        for (int d = 0; d < Count; d++)
        {
            diagonal[d] = 0;
            for (int at = Offsets[d]; at < Offsets[d + 1]; at++)
                diagonal[d] += c[Entries[at]] * Values[at] * Values[at];
        }
    }

    /// <summary>Writes Δ_d out as a whole gain.</summary>
    public void Expand(int d, Span<double> gain)
    {
        gain.Clear();
        for (int at = Offsets[d]; at < Offsets[d + 1]; at++)
            gain[Entries[at]] = Values[at];
    }

    /// <summary>The p×p Hessian of f on these directions, from one product with each.</summary>
    public void Assemble(IObjective f, int entries, Span<double> h)
    {
        double[] buffer = ArrayPool<double>.Shared.Rent(2 * entries);
        Span<double> direction = buffer.AsSpan(0, entries), column = buffer.AsSpan(entries, entries);
        for (int i = 0; i < Count; i++)
        {
            Expand(i, direction);
            f.HessianProduct(direction, column);
            Reduce(column, h.Slice(i * Count, Count));
            for (int j = 0; j < i; j++)
                h[i * Count + j] = h[j * Count + i] = (h[i * Count + j] + h[j * Count + i]) / 2;
        }
        ArrayPool<double>.Shared.Return(buffer);
    }

    /// <summary>The p×p matrix ZᵀZ, for gains of the given number of entries.</summary>
    public double[] Gram(int entries)
    {
        double[] gram = new double[Count * Count], gain = new double[entries];
        for (int d = 0; d < Count; d++)
        {
            Expand(d, gain);
            Reduce(gain, gram.AsSpan(d * Count, Count));
        }
        return gram;
    }
}
