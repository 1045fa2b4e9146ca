namespace Gainsmith.Numerics.Problems;

/// <summary>The sizes past which input is refused.</summary>
internal static class Limits
{
    public const int States = 5_000;
    public const int FreeParameters = 2_500;
    public const int Starts = 1_000_000;
    public const int Points = 1_000_000;
    public const long DecodedBytes = 1L << 30;
    public const int NestingDepth = 32;
}
