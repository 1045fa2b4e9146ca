using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;
using static Gainsmith.Numerics.Systems.StateSpace;

namespace Gainsmith.Numerics.Systems;

/// <summary>Puts a system that starts at rest in front of the inputs of a plant. The plant's states stay the first.</summary>
internal static class InputFilter
{
    public static Plant Apply(Plant plant, StateSpace filter)
    {
        int n = plant.States, states = n + filter.States, m = filter.D.ColumnCount;
        StateSpace whole = new StateSpace(plant.A, plant.B, plant.C, plant.D ?? Matrix<double>.Build.Dense(plant.Outputs, plant.Inputs)).After(filter);

        // The old states and inputs, from the new ones.
        Matrix<double> old = Matrix<double>.Build.Dense(n + plant.Inputs, states + m);
        AddAt(old, 0, 0, Matrix<double>.Build.DenseIdentity(n));
        AddAt(old, n, n, filter.C);
        AddAt(old, n, states, filter.D);
        (Matrix<double> Q, Matrix<double> R, Matrix<double> N) Weights(Matrix<double> q, Matrix<double> r, Matrix<double> cross)
        {
            Matrix<double> joint = SymmetricPart(MultiplyTransposed(old, Multiply(q.Append(cross).Stack(cross.Transpose().Append(r)), old)));
            return (Part(joint, 0, states, 0, states), Part(joint, states, m, states, m), Part(joint, 0, states, states, m));
        }

        DirectPaths Paths(DirectPaths direct)
        {
            Matrix<double> cross = MultiplyTransposed(old, direct.StateCross.Stack(direct.InputCross));
            int w = cross.ColumnCount;
            return direct with { B1 = direct.B1.Resize(states, w), StateCross = Part(cross, 0, states, 0, w), InputCross = Part(cross, states, m, 0, w) };
        }

        PlantResidue Residue(PlantResidue low)
        {
            Matrix<double> rates = Multiply(low.A.Append(low.B), old).Resize(states, states + m);
            var (q, r, cross) = Weights(low.Q, low.R, low.N);
            return new(Part(rates, 0, states, 0, states), Part(rates, 0, states, states, m), q, r, cross);
        }

        var weights = Weights(plant.Q, plant.R, plant.N);
        return plant with
        {
            A = whole.A,
            B = whole.B,
            C = whole.C,
            D = Dense.Vectors.IsZero(whole.D) ? null : whole.D,
            Q = weights.Q,
            R = weights.R,
            N = weights.N,
            X0 = plant.X0.Resize(states, states),
            Direct = plant.Direct is null ? null : Paths(plant.Direct),
            Residue = plant.Residue is null ? null : Residue(plant.Residue),
            HasDefiniteWeights = false,
        };
    }
}
