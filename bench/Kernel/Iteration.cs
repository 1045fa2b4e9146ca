using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Systems;

namespace Gainsmith.Bench.Kernel;

/// <summary>One Newton iteration: the Schur form, J, the gradient, the Hessian, and a step by Cholesky's method.</summary>
internal abstract class Iteration(Case problem)
{
    private int _turn;

    public double J { get; private set; }

    public double[] Gradient { get; } = new double[problem.Free.Length];

    public double[] Hessian { get; } = new double[problem.Free.Length * problem.Free.Length];

    public double[] Step { get; } = new double[problem.Free.Length];

    protected double[] Factor { get; } = new double[problem.Free.Length * problem.Free.Length];

    /// <summary>What a trial of the line search costs: J alone, at the next gain.</summary>
    public void Trial() => J = Cost(problem.Gains[_turn++ % problem.Gains.Length]);

    public void Run()
    {
        Trial();
        Differentiate();

        // These gains are not near a minimum, so a shift of the diagonal makes the Hessian definite.
        Hessian.CopyTo(Factor, 0);
        for (int i = 0, p = Step.Length; i < p; i++)
        {
            Step[i] = -Gradient[i];
            for (int j = 0; j < p; j++)
                Factor[i * p + i] += 2 * Math.Abs(Hessian[i * p + j]);
        }

        SolveStep();
    }

    protected abstract double Cost(double[] k);

    protected abstract void Differentiate();

    protected abstract void SolveStep();
}

internal sealed class OurIteration(Case problem) : Iteration(problem)
{
    private readonly Energy _energy = Energy.On(ClosedLoop.Of(problem.Plant), problem.Plant);
    private readonly Directions _directions = Directions.Of(problem.Free);
    private readonly double[] _fullGradient = new double[problem.Gains[0].Length];

    public long Size => _energy.Loop.Size;

    protected override double Cost(double[] k) => _energy.Loop.Close(k) < 0 ? _energy.Cost(0) : throw new InvalidOperationException("The gain does not stabilize.");

    protected override void Differentiate()
    {
        _energy.Gradient(_fullGradient);
        _directions.Reduce(_fullGradient, Gradient);
        _energy.Hessian(_directions, Hessian);
    }

    protected override void SolveStep()
    {
        if (!Cholesky.Factor(Factor, Step.Length))
            throw new InvalidOperationException("The shifted Hessian is not definite.");
        Cholesky.Solve(Factor, Step.Length, Step);
    }
}
