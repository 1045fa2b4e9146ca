using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Systems.StateSpace;

namespace Gainsmith.Numerics.Systems;

/// <summary>
/// Puts a system that starts at rest, and costs nothing, behind the outputs of a plant. The plant's states stay the
/// first.
/// </summary>
internal static class OutputFilter
{
    /// <param name="plant">The plant.</param>
    /// <param name="filter">Its inputs are y, with the noise, and then any that join u as inputs of the whole.</param>
    public static Plant Apply(Plant plant, StateSpace filter)
    {
        (int n, int m, int q, int outputs) = (plant.States, plant.Inputs, plant.Outputs, filter.D.RowCount);
        (int states, int inputs) = (n + filter.States, m + filter.D.ColumnCount - q);
        Matrix<double> intoStates = Part(filter.B, 0, filter.States, 0, q), through = Part(filter.D, 0, outputs, 0, q);
        Matrix<double> d = plant.D ?? Matrix<double>.Build.Dense(q, m), a = plant.A.Resize(states, states),
            b = plant.B.Resize(states, inputs);
        AddAt(a, n, 0, Times(intoStates, plant.C));
        AddAt(a, n, n, filter.A);
        AddAt(b, n, 0, Times(intoStates, d));
        AddAt(b, n, m, Part(filter.B, 0, filter.States, q, inputs - m));
        Plant whole = plant with
        {
            A = a,
            B = b,
            C = Times(through, plant.C).Append(filter.C),
            D = plant.D is null ? null : Times(through, d).Resize(outputs, inputs),
            Q = plant.Q.Resize(states, states),
            R = plant.R.Resize(inputs, inputs),
            N = plant.N.Resize(states, inputs),
            X0 = plant.X0.Resize(states, states),
            OutputWeight = plant.OutputWeight?.Resize(outputs, outputs),
            Residue = plant.Residue is var (lowA, lowB, lowQ, lowR, lowN)
                ? new(lowA.Resize(states, states), lowB.Resize(states, inputs), lowQ.Resize(states, states),
                    lowR.Resize(inputs, inputs), lowN.Resize(states, inputs))
                : null,
            HasDefiniteWeights = false,
        };
        return plant.IsNoisy ? WithNoise(whole, plant, intoStates, through) : whole;
    }

    /// <summary>The noise in y now drives states too, so it becomes a part of w.</summary>
    private static Plant WithNoise(Plant whole, Plant plant, Matrix<double> intoStates, Matrix<double> through)
    {
        Matrix<double> noise = Definiteness.Root(plant.Noise ?? Matrix<double>.Build.Dense(plant.Outputs, plant.Outputs));
        int given = plant.Direct?.D21.ColumnCount ?? 0, w = given + noise.ColumnCount;
        Matrix<double> Wide(Matrix<double>? matrix, int rows) => matrix?.Resize(rows, w) ?? Matrix<double>.Build.Dense(rows, w);

        Matrix<double> d21 = Wide(plant.Direct?.D21, plant.Outputs), b1 = Wide(plant.Direct?.B1, whole.States);
        AddAt(d21, 0, given, noise);
        AddAt(b1, plant.States, 0, Times(intoStates, d21));
        Matrix<double> added = Products.Gram(b1.Transpose());
        added.ClearSubMatrix(0, plant.States, 0, plant.States);
        return whole with
        {
            X0 = whole.X0 + added,
            Noise = null,
            Direct = new(b1, Times(through, d21), Wide(plant.Direct?.StateCross, whole.States),
                Wide(plant.Direct?.InputCross, whole.Inputs), Wide(plant.Direct?.Weight, w)),
        };
    }
}
