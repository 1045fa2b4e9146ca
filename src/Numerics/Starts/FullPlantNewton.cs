using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Starts;

/// <summary>
/// Takes a minimum of a small model to that of the large plant in as few factorizations of it as can be: whole Newton steps,
/// on the gradient of the plant and the Hessian of the model.
/// </summary>
internal sealed class FullPlantNewton(Formulation full, Formulation model)
{
    private const int MostSteps = 6;

    /// <summary>It holds the factorization of the last gain.</summary>
    public Evaluator Evaluator { get; } = new(full, PoleRegion.Stable);

    /// <summary>The minimum of the plant; null unless it is near, smooth, and clear of rounding.</summary>
    public StartOutcome? From(StartOutcome minimum, IIterationObserver? observer, CancellationToken stop)
    {
        if (minimum is not { End: StartEnd.Converged, WallWeight: null } || full.HasPeaks || full.Poles.IsLimit)
            return null;
        List<Iterate> history = [];
        var newton = new Minimizer(full.Gains, Method.Newton, null, matrixFree: false) { Observer = observer, History = history };
        var cost = new BorrowedHessian(Evaluator.Mean, new Evaluator(model, PoleRegion.Stable).Mean);
        double[] z = full.Gains.Nearest(minimum.K);
        double firstJ = double.NaN;
        Evaluator.Stop = stop;
        for (int steps = 0; steps <= MostSteps && newton.StepInGain(cost, z) is { } change && !newton.WasIndefinite; steps++)
        {
            double[] k = full.Gains.ToGain(z);
            if (steps == 0)
                history.Add(new(firstJ = newton.Value, Vectors.Norm(newton.Gradient), 0, 0));
            if (Accuracy.GainChange(k, change, floor: 0) <= Accuracy.Gain)
            {
                var (j, error) = Evaluator.CostWithError(k);
                var end = new StartOutcome(minimum.Index, minimum.Source, StartEnd.Converged) { K = k, J = j, Error = error };
                return error < 1e-7 * j ? end with { FirstJ = firstJ, Iterations = steps, History = history } : null;
            }
            if (!newton.TakeWholeStep(cost, z))
                break;
        }
        return null;
    }

    private sealed class BorrowedHessian(IObjective own, IObjective lender) : IObjective
    {
        public double Value(ReadOnlySpan<double> k) => double.IsFinite(lender.Value(k)) ? own.Value(k) : double.PositiveInfinity;

        public void Gradient(Span<double> g)
        {
            lender.Gradient(g);
            own.Gradient(g);
        }

        public void Hessian(Directions directions, Span<double> h) => lender.Hessian(directions, h);

        public void HessianProduct(ReadOnlySpan<double> delta, Span<double> product) => lender.HessianProduct(delta, product);

        public void CurvatureScale(Span<double> c) => lender.CurvatureScale(c);
    }
}
