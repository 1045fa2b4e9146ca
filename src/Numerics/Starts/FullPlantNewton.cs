using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Starts;

/// <summary>
/// Takes a minimum of a small model to that of a larger plant by whole Newton steps, in as few factorizations as can
/// be.
/// </summary>
/// <remarks>
/// The Hessian of the model tells whether another step is needed. Where rounding blurs the gradient, the last steps take that in
/// extended precision, and keep the last Hessian of the plant.
/// </remarks>
internal sealed class FullPlantNewton(Formulation full, Formulation model)
{
    private const int MostSteps = 7;

    /// <summary>The share of J that rounding may change, and the length of a step after which only rounding is left to mend.</summary>
    private const double Noise = 1e-5, Near = 1e-2;

    /// <summary>It holds the factorization of the last gain.</summary>
    public Evaluator Evaluator { get; } = new(full, PoleRegion.Stable);

    /// <summary>
    /// The minimum of the plant; null unless it is near and smooth. One that took extended precision has a
    /// <see cref="StartOutcome.GainError"/>.
    /// </summary>
    public StartOutcome? From(StartOutcome minimum, IIterationObserver? observer, CancellationToken stop)
    {
        if (minimum is not { End: StartEnd.Converged, WallWeight: null } || full.HasPeaks || full.Poles.IsLimit || full.IsMinimax)
            return null;
        List<Iterate> history = [];
        var newton = new Minimizer(full.Gains, Method.Newton, null, matrixFree: false);
        IObjective cost = new BorrowedHessian(Evaluator.Mean, new Evaluator(model, PoleRegion.Stable).Mean, followsGain: true);
        Evaluator current = Evaluator;
        double[] z = full.Gains.Nearest(minimum.K);
        double sinceHessian = 0;
        Evaluator.Stop = stop;
        StartOutcome Reached(double j, double error) => new(minimum.Index, minimum.Source, StartEnd.Converged)
        {
            K = full.Gains.ToGain(z),
            J = j,
            Error = error,
            FirstJ = history[0].J,
            Iterations = history.Count - 1,
            History = history,
        };
        double Move(double[] change)
        {
            double[] k = full.Gains.ToGain(z);
            double length = Accuracy.GainChange(k, change, floor: 0);
            Vectors.AddScaled(k, 1, change);
            z = full.Gains.Nearest(k);
            observer?.Stepped(history[^1].GradientNorm, 1, newton.WasIndefinite);
            return length;
        }

        while (history.Count <= MostSteps && newton.StepInGain(cost, z) is { } change && !newton.WasIndefinite)
        {
            double[] before = z;
            var (j, error) = current.CostWithError(full.Gains.ToGain(z));
            if (!(error < Noise * j) || (history is [.., var last] && j > last.J * (1 + Noise)))
                break;
            history.Add(new(j, Vectors.Norm(newton.Gradient), Math.Min(history.Count, 1), Math.Min(history.Count, 1)));
            if (current != Evaluator)
            {
                // What this step misses is its length times the error of the Hessian, and likewise for what it wins.
                double length = Move(change), won = Vectors.Dot(newton.Gradient, [.. before.Zip(z, (from, to) => from - to)]) / 2;
                sinceHessian += length;
                if (length * sinceHessian <= Accuracy.Gain && Math.Abs(won) * sinceHessian <= 5 * Accuracy.Cost * j)
                    return double.IsFinite(Evaluator.Cost(full.Gains.ToGain(z)))
                        ? Reached(j - won, error) with { GainError = length * sinceHessian } : null;
                continue;
            }
            bool isDoubtful = Accuracy.IsDoubtful(j, error);
            if (!isDoubtful && Accuracy.GainChange(full.Gains.ToGain(z), change, floor: 0) <= Accuracy.Gain)
                return Reached(j, error);
            sinceHessian = Move(newton.StepInGain(Evaluator.Mean, z)!);
            if (isDoubtful && sinceHessian <= Near)
            {
                current = new(full, PoleRegion.Stable, Precision.Refined) { Stop = stop };
                cost = new BorrowedHessian(current.Mean, Evaluator.Mean, followsGain: false);
            }
        }
        return null;
    }

    /// <summary>One objective with the second derivatives of another: at the same gain, or at the last that it had.</summary>
    private sealed class BorrowedHessian(IObjective own, IObjective lender, bool followsGain) : IObjective
    {
        public double Value(ReadOnlySpan<double> k) =>
            !followsGain || double.IsFinite(lender.Value(k)) ? own.Value(k) : double.PositiveInfinity;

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
