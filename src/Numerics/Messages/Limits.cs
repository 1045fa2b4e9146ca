namespace Gainsmith.Numerics.Messages;

/// <summary>The sizes past which input is refused.</summary>
internal static class Limits
{
    /// <summary>Of a plant that is held as dense matrices.</summary>
    public const int States = 5_000;

    /// <summary>Of a plant with a sparse A, few inputs and outputs, and weights of low rank.</summary>
    public const int SparseStates = 200_000;

    /// <summary>The columns of its B and B1 and the rows of its C and C1, all together.</summary>
    public const int SparseSignals = 100;

    public const int FreeParameters = 10_000;

    /// <summary>
    /// Those of a problem whose every step forms the Hessian: one with bounds, limits, a peak or the worst of its
    /// models.
    /// </summary>
    public const int HessianParameters = 2_500;

    /// <summary>The states of a controller of fixed order. Its K then has more entries than may be free.</summary>
    public const int Order = 50;
    public const int Starts = 1_000_000;
    public const int Points = 1_000_000;
    public const long DecodedBytes = 1L << 30;
    public const int NestingDepth = 32;

    /// <summary>Of a state, an input or an output.</summary>
    public const int NameLength = 200;

    /// <summary>The largest entry of a matrix: products of a few stay finite.</summary>
    public const double Magnitude = 1e100;

    /// <summary>The non-zero coefficients of all equalities, written out entry by entry.</summary>
    public const long EqualityCoefficients = 10_000_000;
}
