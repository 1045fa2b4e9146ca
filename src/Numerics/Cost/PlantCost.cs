using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Problems;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Cost;

/// <summary>The cost of one plant without feedthrough, with its poles shifted by σ.</summary>
internal sealed class PlantCost(Plant plant) : IObjective
{
    /// <summary>How far rounding can move a pole, relative to the size of the closed loop.</summary>
    private const double PoleRounding = 1e-14;

    private readonly ClosedLoop _loop = new(plant);
    private readonly double _openLoopSize = plant.Sampled ? 1 : Vectors.Norm(plant.A);
    private readonly double[] _closedAt = new double[plant.Inputs * plant.Outputs];
    private bool _closed;

    /// <summary>σ: the cost is that of A − σI, or of e^(−σ)·(A, B) when sampled.</summary>
    public double Shift { get; set; }

    /// <summary>The value is infinite unless the growth rate is below this limit as well as below σ.</summary>
    public double GrowthLimit { get; set; } = double.PositiveInfinity;

    /// <summary>max Re λ, or ln max |λ| when sampled, at the last gain; raised by what rounding may hide.</summary>
    public double Growth { get; private set; }

    /// <summary>The poles at the last gain.</summary>
    public Complex[] Poles
    {
        get
        {
            var poles = new Complex[plant.States];
            _loop.Poles(poles);
            return poles;
        }
    }

    public CancellationToken Stop
    {
        set => _loop.Stop = value;
    }

    /// <summary>Takes other weights and initial states for the same dynamics.</summary>
    public void SetWeights(Plant sameDynamics)
    {
        _loop.SetWeights(sameDynamics);
        _closed = false;
    }

    public double Value(ReadOnlySpan<double> k)
    {
        Close(k);
        if (!(Growth < Math.Min(Shift, GrowthLimit)))
            return double.PositiveInfinity;
        double cost = _loop.Cost(Shift);
        return cost >= 0 ? cost : double.PositiveInfinity;
    }

    public void Gradient(Span<double> g) => _loop.Gradient(g);

    public void Hessian(Directions directions, Span<double> h) => _loop.Hessian(directions, h);

    public void HessianProduct(ReadOnlySpan<double> delta, Span<double> product) => _loop.HessianProduct(delta, product);

    public void CurvatureScale(Span<double> c) => _loop.CurvatureScale(c);

    /// <summary>The parts tr(QΓ) and tr(R·KCΓCᵀKᵀ) of the cost, after <see cref="Gradient"/>.</summary>
    public (double State, double Control) Split()
    {
        int n = plant.States, m = plant.Inputs;
        double[] gamma = new double[n * n], kc = new double[m * n], kcGamma = new double[m * n], inputs = new double[m * m];
        _loop.Covariance(gamma);
        Products.Multiply(_closedAt, false, plant.C.ToRowMajorArray(), false, kc, m, plant.Outputs, n);
        Products.Multiply(kc, false, gamma, false, kcGamma, m, n, n);
        Products.Multiply(kcGamma, false, kc, true, inputs, m, n, m);
        return (Vectors.Dot(plant.Q.ToColumnMajorArray(), gamma), Vectors.Dot(plant.R.ToColumnMajorArray(), inputs));
    }

    /// <summary>Finds the poles under k, unless they are known.</summary>
    public void Close(ReadOnlySpan<double> k)
    {
        if (_closed && k.SequenceEqual(_closedAt))
            return;
        _closed = false;
        Growth = _loop.Close(k);
        if (double.IsFinite(Growth))
            Growth += PoleRounding * (_openLoopSize + (plant.Sampled ? 1 : _loop.LargestPole()));
        k.CopyTo(_closedAt);
        _closed = true;
    }
}
