using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Systems.StateSpace;

namespace Gainsmith.Numerics.Problems;

/// <summary>The channels of one model whose peaks a user can ask about.</summary>
/// <param name="core">The model without the controller.</param>
/// <param name="whole">The plant whose static gain is K.</param>
/// <param name="outputDisturbance">How a disturbance on y enters the states and the outputs of that plant.</param>
/// <param name="holdStep">The step of the hold that was put on it, if any.</param>
internal sealed class Channels(Plant core, Plant whole, Func<(Matrix<double> B, Matrix<double> D)> outputDisturbance,
    double? holdStep)
{
    private static MatrixBuilder<double> Build => Matrix<double>.Build;

    public int Inputs => core.Inputs;

    /// <summary>Whether any w or noise enters.</summary>
    public bool IsDisturbed => core.X0.Trace() > 0 || core.IsNoisy;

    /// <summary>From w and the noise to z, whose matrices are roots of the products that a plant holds.</summary>
    /// <remarks>Behind a hold, a unit of w is a pulse of energy 1/h, so √h makes the norm tend to the continuous one.</remarks>
    public Channel Performance()
    {
        (int n, int m, int q) = (whole.States, whole.Inputs, whole.Outputs);
        Matrix<double> initial = Definiteness.Root(Part(whole.X0, 0, core.States, 0, core.Direct is null ? core.States : 0)
            .Resize(n, n));
        Matrix<double> noise = Definiteness.Root(whole.Noise ?? Build.Dense(q, q)), weight = whole.JointWeight();
        int direct = whole.Direct?.B1.ColumnCount ?? 0, w = Math.Max(1, direct + initial.ColumnCount + noise.ColumnCount);
        Matrix<double> b1 = Build.Dense(n, w), d21 = Build.Dense(q, w);
        AddAt(b1, 0, direct, initial);
        AddAt(d21, 0, direct + initial.ColumnCount, noise);
        if (whole.Direct is { } paths)
        {
            Matrix<double> cross = paths.StateCross.Stack(paths.InputCross);
            weight = weight.Append(cross).Stack(cross.Transpose().Append(paths.Weight));
            AddAt(b1, 0, 0, paths.B1);
            AddAt(d21, 0, 0, paths.D21);
        }

        Matrix<double> root = Definiteness.Root(weight), rows = Build.Dense(Math.Max(1, root.ColumnCount), n + m + w);
        AddAt(rows, 0, 0, Math.Sqrt(holdStep ?? 1) * root.Transpose());
        int z = rows.RowCount;
        return new(b1, Part(rows, 0, z, 0, n), Part(rows, 0, z, n + m, w), Part(rows, 0, z, n, m), d21);
    }

    /// <summary>S at the outputs: from a disturbance on y to y, which the first outputs of the whole plant are.</summary>
    public Channel Sensitivity()
    {
        var (b, d) = outputDisturbance();
        int q = core.Outputs;
        return new(b, Part(whole.C, 0, q, 0, whole.States), Build.DenseIdentity(q),
            Part(Feedthrough(), 0, q, 0, whole.Inputs), d);
    }

    /// <summary><c>S − ½</c> at one input, whose peak is the inverse of the balanced disk margin (Seiler et al., 2020).</summary>
    public Channel Margin(int input) => new(
        Part(whole.B, 0, whole.States, input, 1), Build.Dense(1, whole.States), Build.Dense(1, 1, 0.5),
        Build.Dense(1, whole.Inputs, (_, j) => j == input ? 1 : 0), Part(Feedthrough(), 0, whole.Outputs, input, 1));

    private Matrix<double> Feedthrough() => whole.D ?? Build.Dense(whole.Outputs, whole.Inputs);
}
