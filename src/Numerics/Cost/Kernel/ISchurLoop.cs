using System.Numerics;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Cost.Kernel;

/// <summary>Hides the vector width from <see cref="ClosedLoop"/>, which documents the members.</summary>
internal interface ISchurLoop
{
    long Size { get; }

    double Close(ReadOnlySpan<double> k, CancellationToken stop);

    void Poles(Span<Complex> poles);

    double LargestPole();

    double Cost(double shift, CancellationToken stop);

    void Gradient(Span<double> g, CancellationToken stop);

    void Hessian(Directions directions, Span<double> h, CancellationToken stop);

    void HessianProduct(ReadOnlySpan<double> delta, Span<double> product, CancellationToken stop);

    void CurvatureScale(Span<double> c);

    void Covariance(Span<double> gamma, CancellationToken stop);

    void SetWeights(Plant plant);
}
