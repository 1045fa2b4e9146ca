using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Problems.MatrixChecks;
using static Gainsmith.Numerics.Problems.Wording;

namespace Gainsmith.Numerics.Problems;

/// <summary>Turns the models of a problem into valid plants: inherits, checks and fills in the defaults.</summary>
internal static class PlantResolver
{
    private static MatrixBuilder<double> Build => Matrix<double>.Build;

    public static Plant[] Resolve(Problem problem)
    {
        if (!(problem.SampleTime >= 0 && double.IsFinite(problem.SampleTime)))
            throw new InvalidProblemException($"sampleTime is {Number(problem.SampleTime)}. It must be the step in seconds, or 0 for continuous time.");
        if (!(problem.MinDecayRate >= 0 && double.IsFinite(problem.MinDecayRate)))
            throw new InvalidProblemException($"minDecayRate is {Number(problem.MinDecayRate)}. It must be 0 or a positive rate α, for Re λ ≤ −α.");
        SizeCheck.Validate(problem, threads: 1);
        if (problem.Models.Count == 0)
            return [Complete(problem, problem.SampleTime > 0) with { Weight = 1 }];

        var plants = new Plant[problem.Models.Count];
        for (int i = 0; i < plants.Length; i++)
        {
            Model model = problem.Models[i];
            try
            {
                plants[i] = Complete(Inherit(model, problem), problem.SampleTime > 0) with { Name = model.Name ?? $"model {i + 1}" };
                RequireShape("B", plants[i].B, null, new Extent(plants[0].Inputs, "the first model", "input"));
                RequireShape("C", plants[i].C, new Extent(plants[0].Outputs, "the first model", "output"), null);
            }
            catch (InvalidProblemException fault)
            {
                throw new InvalidProblemException($"models[{i + 1}]{(model.Name is null ? "" : $" ({model.Name})")}: {fault.Message}", fault);
            }
        }
        return plants;
    }

    /// <summary>A model with what it leaves out taken from the base. Its own form of cost or of initial state replaces the other form.</summary>
    public static Model Inherit(Model model, Model from)
    {
        bool ownWeights = model.Q is not null && model.R is not null, ownOutput = (model.C1 ?? model.D1) is not null;
        bool ownState = (model.X0 ?? model.B1) is not null;
        return model with
        {
            A = model.A ?? from.A,
            B = model.B ?? from.B,
            C = model.C ?? from.C,
            D = model.D ?? from.D,
            Q = model.Q ?? (ownOutput ? null : from.Q),
            R = model.R ?? (ownOutput ? null : from.R),
            N = model.N ?? (ownOutput ? null : from.N),
            C1 = model.C1 ?? (ownWeights ? null : from.C1),
            D1 = model.D1 ?? (ownWeights ? null : from.D1),
            X0 = ownState ? model.X0 : from.X0,
            B1 = ownState ? model.B1 : from.B1,
        };
    }

    private static Plant Complete(Model model, bool sampled)
    {
        Matrix<double> a = model.A ?? throw new InvalidProblemException("A is missing. A problem needs at least A and B.");
        Matrix<double> b = model.B ?? throw new InvalidProblemException("B is missing. A problem needs at least A and B.");
        int n = a.RowCount, m = b.ColumnCount, q = model.C?.RowCount ?? n;
        if (a.ColumnCount != n)
            throw new InvalidProblemException($"A has {Count(n, "row")} and {Count(a.ColumnCount, "column")}. It must be square.");
        if (n == 0 || m == 0 || q == 0)
            throw new InvalidProblemException($"{(n == 0 ? "A" : m == 0 ? "B" : "C")} is empty. A plant needs a state, an input and an output.");
        if (!(model.Weight > 0 && model.Weight <= Limits.Magnitude))
            throw new InvalidProblemException($"weight is {Number(model.Weight)}. It must be positive.");
        if ((model.C1 ?? model.D1) is not null && (model.Q ?? model.R ?? model.N) is not null)
        {
            throw new InvalidProblemException(
                $"{(model.Q is not null ? "Q" : model.R is not null ? "R" : "N")} and {(model.C1 is not null ? "C1" : "D1")} are both given. Give the cost either as Q, R and N or as C1 and D1.");
        }
        if (model.X0 is not null && model.B1 is not null)
            throw new InvalidProblemException("X0 and B1 are both given. Give only one: X0 = B1·B1'.");

        Extent states = new(n, "A", "state"), inputs = new(m, "B", "input"), outputs = new(q, "C", "output");
        Check("A", a, null, null);
        Check("B", b, states, null);
        Check("C", model.C, null, states);
        Check("D", model.D, outputs, inputs);
        Check("Q", model.Q, states, states);
        Check("R", model.R, inputs, inputs);
        Check("N", model.N, states, inputs);
        Check("C1", model.C1, null, states);
        Check("D1", model.D1, model.C1 is null ? null : new Extent(model.C1.RowCount, "C1", "performance output"), inputs);
        Check("X0", model.X0, states, states);
        Check("B1", model.B1, states, null);

        var (stateWeight, inputWeight, cross) = (model.C1 ?? model.D1) is null ? Weights(model, n, m) : OutputWeights(model);
        Matrix<double> x0 = model.B1 is { } b1 ? Gram(b1.Transpose())
            : model.X0 is null ? Build.DenseIdentity(n) : RequireSemidefinite("X0", model.X0);
        if (x0.Trace() == 0)
            throw new InvalidProblemException($"{(model.B1 is null ? "X0" : "B1")} is zero, so every stable gain would cost nothing.");
        return new Plant(Dense(a), Dense(b), model.C is null ? Build.DenseIdentity(n) : Dense(model.C), stateWeight, inputWeight, cross, x0, sampled)
        {
            D = model.D is { } d && d.Exists(value => value != 0) ? Dense(d) : null,
            Weight = model.Weight,
        };
    }

    private static (Matrix<double> Q, Matrix<double> R, Matrix<double> N) Weights(Model model, int n, int m)
    {
        Matrix<double> q = model.Q is null ? Build.DenseIdentity(n) : RequireSemidefinite("Q", model.Q);
        Matrix<double> r = model.R is null ? Build.DenseIdentity(m) : RequireSemidefinite("R", model.R);
        if (!IsAbove(r, 1e-14))
            throw new InvalidProblemException("R is singular. It must be positive definite, so that every input has a cost.");
        if (model.N is null)
            return (q, r, Build.Dense(n, m));
        Matrix<double> cross = Dense(model.N);
        return IsAbove(JointWeight(q, r, cross), -Rounding)
            ? (q, r, cross)
            : throw new InvalidProblemException("N is too large for Q and R: [Q N; N' R] must be positive semidefinite, or the cost could be negative.");
    }

    private static (Matrix<double> Q, Matrix<double> R, Matrix<double> N) OutputWeights(Model model)
    {
        if (model.C1 is not { } c1 || model.D1 is not { } d1)
            throw new InvalidProblemException($"{(model.C1 is null ? "C1" : "D1")} is missing. The cost of z = C1·x + D1·u needs both C1 and D1.");
        Matrix<double> r = Gram(d1);
        return IsAbove(r, 1e-14)
            ? (Gram(c1), r, Products.Multiply(c1.Transpose(), d1))
            : throw new InvalidProblemException("The columns of D1 are not independent. R = D1'·D1 must be positive definite, so that every input has a cost.");
    }

    /// <summary>[Q N; Nᵀ R].</summary>
    public static Matrix<double> JointWeight(Matrix<double> q, Matrix<double> r, Matrix<double> cross) =>
        q.Append(cross).Stack(cross.Transpose().Append(r));

    private static void Check(string key, Matrix<double>? matrix, Extent? rows, Extent? columns)
    {
        RequireShape(key, matrix, rows, columns);
        RequireFinite(key, matrix);
    }

    private static Matrix<double> Gram(Matrix<double> factor)
    {
        Matrix<double> product = Products.Multiply(factor.Transpose(), factor);
        return (product + product.Transpose()) / 2;
    }

    private static Matrix<double> Dense(Matrix<double> matrix) => matrix.Storage.IsDense ? matrix : Build.DenseOfMatrix(matrix);
}
