using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Starts;

/// <summary>Minimizes cᵀx under linear matrix inequalities, by following the central path of <c>τ·cᵀx − Σ ln det F(x)</c>.</summary>
/// <remarks>Boyd and Vandenberghe (2004), chapter 11. A step costs about v²s² for v variables and matrices of size s.</remarks>
internal sealed class SemidefiniteProgram(double[] c, IReadOnlyList<MatrixInequality> inequalities)
{
    private const int MaxSteps = 300;

    private readonly int _count = c.Length;
    private readonly double[] _gradient = new double[c.Length], _hessian = new double[c.Length * c.Length];

    /// <summary>No feasible x has a smaller cᵀx.</summary>
    public double LowerBound { get; private set; } = double.NegativeInfinity;

    /// <summary>
    /// Moves a strictly feasible x down until cᵀx is within the gap of the least value or, if there is a goal,
    /// until x is below it or no x can be. Returns cᵀx; x stays strictly feasible.
    /// </summary>
    public double Minimize(double[] x, double gap, double? goal = null, CancellationToken stop = default)
    {
        double order = inequalities.Sum(inequality => inequality.Size), tau = order / (1 + Math.Abs(Vectors.Dot(c, x)));
        double[] step = new double[_count], trial = new double[_count];
        double barrier = Barrier(x);
        for (int steps = 0; steps < MaxSteps && double.IsFinite(barrier) && !(Vectors.Dot(c, x) < goal); steps++)
        {
            stop.ThrowIfCancellationRequested();
            if (!Differentiate())
                break;
            double decrement = NewtonStep(tau, step), value = Vectors.Dot(c, x);
            if (decrement < 0.5)
            {
                // Near the central path the duality gap is at most (order + √order)/τ.
                LowerBound = Math.Max(LowerBound, value - (order + Math.Sqrt(order)) / tau);
                if (value - LowerBound <= gap || LowerBound > goal)
                    break;
                decrement = NewtonStep(tau *= 20, step);
            }

            double t = 1, reached;
            do
            {
                x.CopyTo(trial, 0);
                Vectors.AddScaled(trial, t, step);
                reached = Barrier(trial);
            }
            while (!(reached - barrier + tau * t * Vectors.Dot(c, step) <= -0.1 * t * decrement) && (t *= 0.5) > 1e-12);
            if (t <= 1e-12)
                break;
            trial.CopyTo(x, 0);
            barrier = reached;
        }
        return Vectors.Dot(c, x);
    }

    /// <summary>Returns the squared Newton decrement.</summary>
    private double NewtonStep(double tau, double[] step)
    {
        for (int i = 0; i < _count; i++)
            step[i] = -_gradient[i] - tau * c[i];
        Cholesky.Solve(_hessian, _count, step);
        return -Vectors.Dot(step, _gradient) - tau * Vectors.Dot(step, c);
    }

    private double Barrier(double[] x)
    {
        double sum = 0;
        for (int i = 0; i < inequalities.Count && sum < double.PositiveInfinity; i++)
            sum += inequalities[i].Barrier(x);
        return sum;
    }

    /// <summary>The derivatives of the last finite barrier. The Hessian is left factored.</summary>
    private bool Differentiate()
    {
        Array.Clear(_gradient);
        Array.Clear(_hessian);
        foreach (MatrixInequality inequality in inequalities)
            inequality.AddDerivatives(_gradient, _hessian);
        for (int i = 0; i < _count; i++)
            _hessian[i * (_count + 1)] *= 1 + 1e-13;
        return Cholesky.Factor(_hessian, _count);
    }
}
