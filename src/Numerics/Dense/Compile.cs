using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>How the kernel's loops reach optimized code. The first tier of the JIT compiler runs them dozens of times slower.</summary>
internal static class Compile
{
    /// <summary>
    /// Optimized from the first call, by skipping the first tier.
    /// Such a method is never inlined, which would use up the caller's budget and leave vector operations as calls.
    /// </summary>
    public const MethodImplOptions Hot = MethodImplOptions.NoInlining | SkipFirstTier;

#if PRECOMPILED
    // The ahead-of-time compiler would leave such methods out. Its own code is optimized, and takes the place of the first tier.
    private const MethodImplOptions SkipFirstTier = 0;
#else
    private const MethodImplOptions SkipFirstTier = MethodImplOptions.AggressiveOptimization;
#endif
}
