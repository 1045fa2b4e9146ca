namespace Gainsmith.Numerics.Problems;

/// <summary>Sparse directions Δ₁ … Δₚ in the space of m×q gains, whose entry (i, j) has the index i·q + j.</summary>
/// <param name="Offsets">Direction d owns the positions from <c>Offsets[d]</c> up to <c>Offsets[d + 1]</c>.</param>
/// <param name="Entries">The index in the gain, by position.</param>
/// <param name="Values">The value, by position.</param>
internal sealed record Directions(int[] Offsets, int[] Entries, double[] Values)
{
    public int Count => Offsets.Length - 1;

    /// <summary>One unit direction for each of the entries.</summary>
    public static Directions Of(int[] entries) =>
        new([.. Enumerable.Range(0, entries.Length + 1)], entries, [.. Enumerable.Repeat(1.0, entries.Length)]);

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
}
