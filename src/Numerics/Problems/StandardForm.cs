using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;
using static Gainsmith.Numerics.Messages.InvalidProblemException;

namespace Gainsmith.Numerics.Problems;

/// <summary>Rewrites the weights, the disturbances and the noise of a checked model as a <see cref="Plant"/>.</summary>
internal static class StandardForm
{
    /// <exception cref="InvalidProblemException">The cost could be negative, or nothing excites the plant.</exception>
    public static Plant Of(Model model, bool sampled)
    {
        Sizes sizes = Sizes.Of(model);
        Matrix<double> Value(string key) => Keys.Matrix(key)!.ValueIn(model, sizes)!;

        var (q, r, n) = model.C1 is { } c1
            ? (Gram(c1), Gram(Value("D1")), MultiplyTransposed(c1, Value("D1")))
            : (Value("Q"), Value("R"), Value("N"));
        Matrix<double> x0 = model.B1 is { } b1 ? Gram(b1.Transpose()) : Value("X0");
        var plant = new Plant(Value("A"), Value("B"), Value("C"), q, r, n, x0, sampled)
        {
            D = Vectors.IsZero(model.D) ? null : model.D,
            Noise = Vectors.IsZero(model.Noise) ? null : model.Noise,
            Direct = (model.D11 ?? model.D21) is null ? null : Paths(model, Value),
        };

        if (model.N is not null && !Definiteness.IsSemidefinite(plant.JointWeight()))
            throw OfKey("N", "is too large for Q and R: [Q N; N' R] must be positive semidefinite, or the cost could be negative.");
        bool hasStep = !Vectors.IsZero(model.LoadStep) || !Vectors.IsZero(model.SetpointStep);
        string disturbance = model.LoadStep is not null ? "loadStep" : model.HasStep ? "setpointStep" : "X0";
        if (model.B1 is null && x0.Trace() == 0 && !plant.IsNoisy && !hasStep)
            throw OfKey(disturbance, "is zero, so every stable gain would cost nothing.");
        return model.Qy is { } qy ? WithOutputWeight(plant, qy) : plant;
    }

    private static DirectPaths Paths(Model model, Func<string, Matrix<double>> value)
    {
        Matrix<double> b1 = value("B1"), d21 = value("D21");
        if (model.D11 is { } d11)
            return new(b1, d21, MultiplyTransposed(value("C1"), d11), MultiplyTransposed(value("D1"), d11), Gram(d11));
        Matrix<double> Zeros(int rows) => Matrix<double>.Build.Dense(rows, b1.ColumnCount);
        return new(b1, d21, Zeros(b1.RowCount), Zeros(value("B").ColumnCount), Zeros(b1.ColumnCount));
    }

    /// <summary>Adds <c>[C D]ᵀQy[C D]</c> to <c>[Q N; Nᵀ R]</c>.</summary>
    private static Plant WithOutputWeight(Plant plant, Matrix<double> qy)
    {
        Matrix<double> Weighted(Matrix<double> left, Matrix<double> right) => MultiplyTransposed(left, Multiply(qy, right));
        plant = plant with { OutputWeight = qy, Q = plant.Q + SymmetricPart(Weighted(plant.C, plant.C)) };
        return plant.D is { } d
            ? plant with { N = plant.N + Weighted(plant.C, d), R = plant.R + SymmetricPart(Weighted(d, d)) }
            : plant;
    }
}
