using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Tests.Solving;

/// <summary>The cost of u = Ky and its derivatives from the textbook formulas, in <see cref="Wide"/> arithmetic and with X0 = I.</summary>
/// <param name="Plant">[A B].</param>
/// <param name="Weight">[Q N; Nᵀ R].</param>
/// <param name="C">The sensors.</param>
/// <param name="Sampled">Whether time is discrete.</param>
internal sealed record WideLoop(Wide Plant, Wide Weight, Wide C, bool Sampled)
{
    private int States => Plant.Rows;

    private int All => Plant.Columns;

    private Wide Inputs => Wide.Identity(All - States).Placed(All - States, All, 0, States);

    public static WideLoop Of(Problem problem, double? step = null)
    {
        int n = problem.A!.RowCount;
        Matrix<double> Identity(int order) => Matrix<double>.Build.DenseIdentity(order);
        Matrix<double> weight = (problem.Q ?? Identity(n)).DiagonalStack(problem.R ?? Identity(problem.B!.ColumnCount));
        var loop = new WideLoop(problem.A.Append(problem.B), weight, problem.C ?? Identity(n), problem.SampleTime > 0);
        return step is { } h ? loop.Held(h) : loop;
    }

    /// <summary>Infinite where the loop is unstable.</summary>
    public double Cost(Wide k) => Lyapunov(Plant * Signals(k), Signals(k).T * Weight * Signals(k))?.Trace() ?? double.PositiveInfinity;

    /// <summary>The Newton step in the given entries of K, which near a minimum is the way to it.</summary>
    public Matrix<double> NewtonStep(Matrix<double> k, (int Row, int Column)[] free)
    {
        double h = Math.ScaleB(1, -170);
        Wide g = Gradient(k);
        Wide Difference((int Row, int Column) entry) =>
            1 / h * (Gradient(k + h * Wide.Identity(1).Placed(k.RowCount, k.ColumnCount, entry.Row, entry.Column)) - g);
        Matrix<double> change = (Wide.Gather([.. free.Select(Difference)], free).Inverse() * Wide.Gather([g], free)).Rounded(), step = 0 * k;
        for (int i = 0; i < free.Length; i++)
            step[free[i].Row, free[i].Column] = -change[i, 0];
        return step;
    }

    /// <summary>One step of Kleinman's iteration from a full-state gain, which doubles its digits.</summary>
    public Wide Improved(Wide k)
    {
        Wide p = Lyapunov(Plant * Signals(k), Signals(k).T * Weight * Signals(k))!, curvature = Inputs * Hamiltonian(p);
        return k - (curvature * Inputs.T).Inverse() * curvature * Signals(k);
    }

    private Wide Gradient(Wide k)
    {
        Wide signals = Signals(k), closed = Plant * signals;
        Wide p = Lyapunov(closed, signals.T * Weight * signals)!, gramian = Lyapunov(closed.T, Wide.Identity(States))!;
        return 2 * (Inputs * Hamiltonian(p) * signals * gramian * C.T);
    }

    /// <summary>The quadratic form in (x, u) that the best u minimizes.</summary>
    private Wide Hamiltonian(Wide p)
    {
        Wide growth = (p * Plant).Placed(All, All, 0, 0);
        return Sampled ? Weight + Plant.T * p * Plant : Weight + growth + growth.T;
    }

    /// <summary>The map from x to (x, u).</summary>
    private Wide Signals(Wide k) => Wide.Identity(States).Placed(All, States, 0, 0) + Inputs.T * k * C;

    /// <summary>Smith's doubling, after a Cayley transform in continuous time. Null unless the loop is stable.</summary>
    private Wide? Lyapunov(Wide a, Wide q)
    {
        if (!Sampled)
        {
            Wide identity = Wide.Identity(States), resolvent = (identity - a).Inverse();
            (a, q) = ((identity + a) * resolvent, 2 * (resolvent.T * q * resolvent));
        }
        for (int step = 0; step < 200 && a.Norm is > 1e-70 and < 1e60; step++)
            (a, q) = (a * a, q + a.T * q * a);
        return a.Norm <= 1e-70 ? q : null;
    }

    /// <summary>The zero-order hold, from Taylor series over a tiny part of the step that is then doubled.</summary>
    private WideLoop Held(double step)
    {
        const int Doublings = 80;
        Wide f = Math.ScaleB(step, -Doublings) * Plant.Placed(All, All, 0, 0);
        Wide flow = Wide.Identity(All), power = flow, weight = Math.ScaleB(step, -Doublings) * Weight, term = weight;
        for (int order = 1; order < 16; order++)
        {
            (power, term) = (power * f / order, (f.T * term + term * f) / (order + 1));
            (flow, weight) = (flow + power, weight + term);
        }
        for (int i = 0; i < Doublings; i++)
            (flow, weight) = (flow * flow, weight + flow.T * weight * flow);
        return new(flow.Placed(States, All, 0, 0), weight, C, Sampled: true);
    }
}
