using System.Numerics;

namespace Gainsmith.Numerics.Sparse;

/// <summary>The A and E of <c>E·dx/dt = Ax</c>, known only by what they do to a vector. One thread uses it at a time.</summary>
internal interface IPencil
{
    int Size { get; }

    /// <summary>About the size of the fastest pole.</summary>
    double Rate { get; }

    double[] TimesA(double[] x);

    double[] TimesE(double[] x);

    /// <summary><c>(A − sE)⁻¹b</c>.</summary>
    /// <exception cref="ArithmeticException">s is a pole.</exception>
    SplitVector Solve(Complex s, double[] b, CancellationToken stop);
}

/// <summary>A complex vector. A real one has no imaginary part.</summary>
internal readonly record struct SplitVector(double[] Real, double[]? Imaginary = null);
