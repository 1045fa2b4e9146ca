using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>How far balancing may scale a state, as an exponent of two.</summary>
/// <remarks>
/// Eigenvalues only gain from it. But whatever goes into the balanced basis and back can lose the square of the range of D (Watkins, 2006),
/// and a nearly nilpotent matrix, such as a deadbeat loop, asks for a range without end.
/// </remarks>
internal enum Balance
{
    /// <summary>For a Lyapunov equation of a plant whose states are in sensible units: it costs five digits at the very worst.</summary>
    Slight = 4,

    /// <summary>For a basis of a matrix in any units.</summary>
    Moderate = 12,

    Full = 200,
}

/// <summary>Replaces A by <c>D⁻¹AD</c>, with powers of two in the diagonal D that even out the norms of rows and columns.</summary>
/// <remarks>
/// Parlett and Reinsch (1969). The norms include the diagonal, as James, Langou and Lowery (2014) advise.
/// </remarks>
internal static unsafe class Balancing<TV> where TV : unmanaged, ILanes<TV>
{
    private const int MaxSweeps = 40;

    /// <summary>Balances A, and returns the sum of its magnitudes. D and its inverse go to padded rows.</summary>
    [MethodImpl(Compile.Hot)]
    public static double Apply(in Block a, double* d, double* inverse, in Block transposed, Balance reach)
    {
        int n = a.Rows;
        Rows<TV>.Transpose(transposed, a);
        for (int i = 0; i < n; i++)
            d[i] = inverse[i] = 1;

        // Ends once n rows in a row have needed no change.
        for (int visit = 0, settled = 0, i = 0; settled < n && visit < MaxSweeps * n; visit++, settled++, i = i + 1 == n ? 0 : i + 1)
        {
            TV rowSum = default, columnSum = default;
            double* row = a[i], column = transposed[i];
            for (nint j = 0; j < n; j += TV.Count)
            {
                rowSum = TV.Fma(TV.Abs(TV.Load(row + j)), TV.Load(d + j), rowSum);
                columnSum = TV.Fma(TV.Abs(TV.Load(column + j)), TV.Load(inverse + j), columnSum);
            }

            double r = TV.Sum(rowSum) * inverse[i], c = TV.Sum(columnSum) * d[i];
            if (!(r > 3 * c || c > 3 * r) || r == 0 || c == 0)
                continue;
            int old = Exponent(d[i]), exponent = Math.Clamp(old + ((Exponent(r / c) + 1) >> 1), -(int)reach, (int)reach);
            if (exponent == old)
                continue;
            d[i] = PowerOfTwo(exponent);
            inverse[i] = PowerOfTwo(-exponent);
            settled = 0;
        }

        TV total = default;
        for (int i = 0; i < n; i++)
        {
            double* row = a[i];
            TV factor = TV.All(inverse[i]);
            for (nint j = 0; j < n; j += TV.Count)
            {
                TV scaled = TV.Load(row + j) * (factor * TV.Load(d + j));
                TV.Store(row + j, scaled);
                total += TV.Abs(scaled);
            }
        }

        return TV.Sum(total);
    }

    private static int Exponent(double positive) => (int)(BitConverter.DoubleToInt64Bits(positive) >> 52) - 1023;

    private static double PowerOfTwo(int exponent) => BitConverter.Int64BitsToDouble((long)(exponent + 1023) << 52);
}
