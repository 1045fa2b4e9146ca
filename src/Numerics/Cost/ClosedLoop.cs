using System.Numerics;
using Gainsmith.Numerics.Cost.Kernel;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Cost;

/// <summary>J and its derivatives at one gain, for <c>u = +Ky</c> on a plant without feedthrough.</summary>
/// <remarks>
/// A workspace for one thread, which allocates nothing after its first iteration. Call <see cref="Close"/>, <see cref="Cost"/> and
/// <see cref="Gradient"/> in this order, and then any of the rest. Spans are row-major, and results do not depend on earlier gains.
/// Give it a plant from <see cref="StateScaling"/>: its own balancing only follows what the gain changes.
/// </remarks>
internal sealed class ClosedLoop
{
    private readonly ISchurLoop _loop;

    public ClosedLoop(Plant plant) : this(plant, Lanes.For(plant.States))
    {
    }

    /// <summary>Computes with this many doubles per vector, whatever the processor has.</summary>
    public ClosedLoop(Plant plant, int lanes) => _loop = lanes switch
    {
        8 => new SchurLoop<Lanes8>(plant),
        4 => new SchurLoop<Lanes4>(plant),
        2 => new SchurLoop<Lanes2>(plant),
        _ => new SchurLoop<Lanes1>(plant),
    };

    /// <summary>The doubles that the workspace holds so far.</summary>
    public long Size => _loop.Size;

    /// <summary>The long loops poll it and throw <see cref="OperationCanceledException"/>. Start again from <see cref="Close"/> afterwards.</summary>
    public CancellationToken Stop { get; set; }

    /// <summary>Factors A + BKC and returns its growth rate: max Re λ, or ln max |λ| when sampled. It is +∞ if the factorization fails.</summary>
    /// <remarks>The last two factorizations are kept, so going back to one of them is cheap.</remarks>
    public double Close(ReadOnlySpan<double> k) => _loop.Close(k, Stop);

    /// <summary>The eigenvalues of A + BKC; NaN if the factorization failed.</summary>
    public void Poles(Span<Complex> poles) => _loop.Poles(poles);

    /// <summary>The largest |Re λ| + |Im λ|, after a factorization that succeeded.</summary>
    public double LargestPole() => _loop.LargestPole();

    /// <summary>J of <c>A + BKC − σI</c>, or when sampled of <c>e^(−σ)(A + BKC)</c>. It is +∞ unless the growth rate is below σ.</summary>
    public double Cost(double shift) => _loop.Cost(shift, Stop);

    /// <summary>The m×q gradient of the last cost.</summary>
    public void Gradient(Span<double> g) => _loop.Gradient(g, Stop);

    /// <summary>The p×p Hessian along the directions.</summary>
    public void Hessian(Directions d, Span<double> h) => _loop.Hessian(d, h, Stop);

    /// <summary>The change of the gradient along an m×q direction.</summary>
    public void HessianProduct(ReadOnlySpan<double> delta, Span<double> product) => _loop.HessianProduct(delta, product, Stop);

    /// <summary><c>2·R̃ᵢᵢ·(CΓCᵀ)ⱼⱼ</c>, the part of the Hessian's diagonal that is never negative. R̃ is R, plus BᵀPB when sampled.</summary>
    public void CurvatureScale(Span<double> c) => _loop.CurvatureScale(c);

    /// <summary>Γ, in the plant's coordinates.</summary>
    public void Covariance(Span<double> gamma) => _loop.Covariance(gamma, Stop);

    /// <summary>Takes Q, R, N and X0 from a plant with the same A, B and C. Call <see cref="Close"/> next.</summary>
    public void SetWeights(Plant sameDynamics) => _loop.SetWeights(sameDynamics);
}
