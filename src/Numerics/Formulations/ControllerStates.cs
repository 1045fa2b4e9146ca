using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Systems.StateSpace;

namespace Gainsmith.Numerics.Formulations;

/// <summary>What the starts and the lower bound may know of a gain that stands for a controller with states.</summary>
/// <param name="Cores">The plants without the controller, in scaled states.</param>
/// <param name="Order">The states of a controller of fixed order, whose rows and columns end the gain; 0 for a PID.</param>
/// <param name="Sign">The factor between Bc and Ac, and their entries in the gain.</param>
internal sealed record ControllerStates(Plant[] Cores, int Order, double Sign)
{
    /// <summary>Makes the formulation whose controller has a state less; null where no such controller is allowed.</summary>
    public Func<Formulation?> OneOrderLower { get; init; } = () => null;

    /// <summary>The plant whose further inputs set dxc/dt, and whose further outputs are xc.</summary>
    public static Plant Augmented(Plant core, int order, double sign)
    {
        double unit = Scales(core).Unit;
        StateSpace states = Zeros(order, core.Outputs + order, core.Outputs + order);
        AddAt(states.D, 0, 0, Matrix<double>.Build.DenseIdentity(core.Outputs));
        AddAt(states.B, 0, core.Outputs, Matrix<double>.Build.DenseDiagonal(order, sign / unit));
        AddAt(states.C, core.Outputs, 0, Matrix<double>.Build.DenseDiagonal(order, unit));
        return OutputFilter.Apply(core, states);
    }

    /// <summary>
    /// The augmented plant with definite weights, under which a state of the controller is like an average one of the
    /// plant.
    /// </summary>
    public Plant Definite(int model)
    {
        Plant core = DefiniteWeights.Of(Cores[model]), whole = Augmented(core, Order, Sign);
        var (unit, rate) = Scales(core);
        (double weight, double variance) = (core.Q.Trace() / core.States, core.X0.Trace() / core.States);
        for (int i = 0; i < Order; i++)
        {
            whole.Q[core.States + i, core.States + i] = weight;
            whole.X0[core.States + i, core.States + i] = variance;
            whole.R[core.Inputs + i, core.Inputs + i] = weight / Math.Pow(rate * unit, 2);
        }
        return whole;
    }

    /// <summary>The gain, by rows, of a controller from y to u. States that it lacks get the given pole, and no coupling.</summary>
    public double[] GainOf(StateSpace controller, double pole)
    {
        (int m, int q) = (controller.D.RowCount, controller.D.ColumnCount);
        Matrix<double> k = controller.D.Resize(m + Order, q + Order);
        AddAt(k, 0, q, controller.C);
        AddAt(k, m, 0, Sign * controller.B);
        AddAt(k, m, q, Sign * controller.A);
        for (int i = controller.States; i < Order; i++)
            k[m + i, q + i] = Sign * pole;
        return k.ToRowMajorArray();
    }

    /// <summary>A typical rate of a plant, and the power of two in which xc makes a typical Bc as large as a typical Cc.</summary>
    private static (double Unit, double Rate) Scales(Plant core)
    {
        core = DefiniteWeights.Of(core);
        static double Middle(IEnumerable<double> sizes) =>
            Math.Exp(sizes.Where(double.IsNormal).Select(size => Math.Log(size)).DefaultIfEmpty().Average());
        double weight = core.Q.Trace() / core.States;
        double[] inputs = [.. core.R.Diagonal().Select(r => Math.Sqrt(weight / r))];
        double moved = core.B.ColumnNorms(2).Zip(inputs, (reach, input) => Math.Pow(reach * input, 2)).Sum() / core.States;
        double rate = core.Sampled ? 1 : Middle([Math.Sqrt(DefiniteWeights.RateSquared(core.A) + moved)]);
        return (Math.ScaleB(1, (int)Math.Round(Math.Log2(Middle(inputs) * Middle(core.C.RowNorms(2)) / rate) / 2)), rate);
    }
}
