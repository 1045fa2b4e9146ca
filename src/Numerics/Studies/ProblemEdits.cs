using Gainsmith.Numerics.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Studies;

/// <summary>Copies of a problem with a weight multiplied or entries set. With several models, each one gets the change.</summary>
internal static class ProblemEdits
{
    private static MatrixBuilder<double> Build => Matrix<double>.Build;

    public static Problem Scale(Problem problem, string key, double factor) => key is "Q" or "R"
        ? EachModel(problem, model => Edit(model, key, matrix => matrix * factor))
        : throw new InvalidProblemException($"{key} cannot be scaled. A sweep scales Q or R.");

    /// <summary>Sets entries. In Q, R and X0 the mirror entry follows, unless it is set too.</summary>
    public static Problem Set(Problem problem, IReadOnlyList<CellValue> changes)
    {
        foreach (IGrouping<string, CellValue> cells in changes.GroupBy(change => change.Cell.Key))
        {
            Matrix<double> Changed(Matrix<double> matrix)
            {
                Matrix<double> copy = Build.DenseOfMatrix(matrix);
                foreach (var (cell, value) in cells)
                {
                    if ((uint)cell.Row >= copy.RowCount || (uint)cell.Column >= copy.ColumnCount)
                        throw new InvalidProblemException($"{cell} does not exist: {cell.Key} is {copy.RowCount}×{copy.ColumnCount}.");
                    if (cell.Key is "Q" or "R" or "X0" && copy.RowCount == copy.ColumnCount)
                        copy.At(cell.Column, cell.Row, value);
                }
                foreach (var (cell, value) in cells)
                    copy.At(cell.Row, cell.Column, value);
                return copy;
            }
            Matrix<double> Gain(Matrix<double>? matrix, double absent)
            {
                var (_, m, q) = Sizes(problem.Models.Count > 0 ? PlantResolver.Inherit(problem.Models[0], problem) : problem);
                return Changed(matrix ?? Build.Dense(m, q, absent));
            }
            problem = cells.Key switch
            {
                "K0" => problem with { K0 = Gain(problem.K0, 0) },
                "structure" => problem with { Structure = Gain(problem.Structure, 1) },
                "fixed" => problem with { Fixed = Gain(problem.Fixed, double.NaN) },
                "lower" => problem with { Lower = Gain(problem.Lower, double.NaN) },
                "upper" => problem with { Upper = Gain(problem.Upper, double.NaN) },
                _ => EachModel(problem, model => Edit(model, cells.Key, Changed)),
            };
        }
        return problem;
    }

    private static Problem EachModel(Problem problem, Func<Model, Model> edit) => problem.Models.Count == 0
        ? (Problem)edit(problem)
        : problem with { Models = [.. problem.Models.Select(model => edit(PlantResolver.Inherit(model, problem)))] };

    private static (int States, int Inputs, int Outputs) Sizes(Model model) => model is { A: { } a, B: { } b }
        ? (a.RowCount, b.ColumnCount, model.C?.RowCount ?? a.RowCount)
        : throw new InvalidProblemException($"{(model.A is null ? "A" : "B")} is missing. A problem needs at least A and B.");

    private static Model Edit(Model model, string key, Func<Matrix<double>, Matrix<double>> edit)
    {
        var (n, m, q) = Sizes(model);
        if (key is "Q" or "R" or "N" && model is { C1: { } c1, D1: { } d1, Q: null, R: null, N: null } && c1.RowCount == d1.RowCount)
            model = model with { Q = c1.TransposeThisAndMultiply(c1), R = d1.TransposeThisAndMultiply(d1), N = c1.TransposeThisAndMultiply(d1), C1 = null, D1 = null };
        if (key is "X0" && model is { B1: { } b1, X0: null })
            model = model with { X0 = b1.TransposeAndMultiply(b1), B1 = null };
        Matrix<double> Given(Matrix<double>? matrix) => matrix ?? throw new InvalidProblemException($"The problem has no {key} to change.");
        return key switch
        {
            "A" => model with { A = edit(Given(model.A)) },
            "B" => model with { B = edit(Given(model.B)) },
            "C" => model with { C = edit(model.C ?? Build.DenseIdentity(n)) },
            "D" => model with { D = edit(model.D ?? Build.Dense(q, m)) },
            "Q" => model with { Q = edit(model.Q ?? Build.DenseIdentity(n)) },
            "R" => model with { R = edit(model.R ?? Build.DenseIdentity(m)) },
            "N" => model with { N = edit(model.N ?? Build.Dense(n, m)) },
            "X0" => model with { X0 = edit(model.X0 ?? Build.DenseIdentity(n)) },
            "C1" => model with { C1 = edit(Given(model.C1)) },
            "D1" => model with { D1 = edit(Given(model.D1)) },
            "B1" => model with { B1 = edit(Given(model.B1)) },
            _ => throw new InvalidProblemException($"{key} is not a matrix of a problem."),
        };
    }
}
