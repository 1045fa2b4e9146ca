using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Sparse;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;
using static Gainsmith.Numerics.Messages.InvalidProblemException;

namespace Gainsmith.Numerics.Problems;

/// <summary>
/// One entry of a matrix of the problem, counted from 0, or a limit. The key is spelt as in problem files: A, Q, K0.
/// </summary>
internal readonly record struct Cell(string Key, int Row, int Column)
{
    public override string ToString() => LimitKeys.Named(Key)?.Name ?? Wording.Entry(Key, Row, Column);
}

internal readonly record struct CellValue(Cell Cell, double Value);

/// <summary>Copies of a problem with a weight multiplied or entries set. With several models, each one gets the change.</summary>
internal static class ProblemEdits
{
    /// <summary>The keys that a factor can multiply.</summary>
    public static readonly string[] Scalable =
        [.. Keys.Matrices.Where(key => key.Shorthand == Shorthand.Diagonal).Select(key => key.Name)];

    public static Problem Scale(Problem problem, string name, double factor)
    {
        if (!Scalable.Contains(name))
            throw OfKey(name, $"cannot be scaled. A sweep scales {Wording.Listed(Scalable)}.");
        problem = UsualTuning.Completed(problem);
        return EachModel(problem, model => name is "Q" or "R" && model.C1 is not null
            && (!Vectors.IsZero(model.D11) || Sizes.Of(model).States > Limits.States)
            ? WithRowsScaled(ModelCheck.Checked(model, problem.Controller), name, Math.Sqrt(factor))
            : Edit(model, problem, Keys.Matrix(name)!, matrix => matrix * factor));
    }

    /// <summary>Whether every model of a problem that has been scaled holds that key as zeros.</summary>
    public static bool IsZero(Problem scaled, string name) =>
        Keys.ModelsOf(scaled).All(model => Keys.Matrix(name)!.Get(model) is { } matrix && Vectors.IsZero(matrix));

    /// <summary>Sets entries. In a symmetric matrix the mirror entry follows, unless it is set too.</summary>
    public static Problem Set(Problem problem, IReadOnlyList<CellValue> changes)
    {
        problem = changes.All(change => UsualTuning.LeavesGoalOpen(change.Cell.Key)) ? problem : UsualTuning.Completed(problem);
        foreach (IGrouping<string, CellValue> cells in changes.GroupBy(change => change.Cell.Key))
        {
            if (LimitKeys.Named(cells.Key) is { } limit)
            {
                problem = (Problem)limit.Set(problem, cells.Last().Value);
                continue;
            }
            MatrixKey key = Keys.Matrix(cells.Key) ?? throw OfKey(cells.Key, "is not a matrix of a problem.");
            Problem basis = problem;
            if (key.PerModel)
            {
                problem = EachModel(problem, model => Edit(model, basis, key, matrix => Changed(matrix, key, cells)));
                continue;
            }
            Sizes sizes = ModelCheck.RequirePlant(Keys.ModelsOf(problem).First()) with { Controller = problem.Controller };
            problem = (Problem)key.Set(problem, Changed(key.ValueIn(problem, sizes)!, key, cells));
        }
        return problem;
    }

    private static Matrix<double> Changed(Matrix<double> matrix, MatrixKey key, IEnumerable<CellValue> cells)
    {
        Matrix<double> copy = SparseMatrices.IsKept(matrix) ? Matrix<double>.Build.SparseOfMatrix(matrix)
            : Matrix<double>.Build.DenseOfMatrix(matrix);
        foreach (var (cell, value) in cells)
        {
            if ((uint)cell.Row >= copy.RowCount || (uint)cell.Column >= copy.ColumnCount)
                throw OfKey(cell.ToString(), $"does not exist: {cell.Key} is {copy.RowCount}×{copy.ColumnCount}.");
            if (key.IsSymmetric && copy.RowCount == copy.ColumnCount)
                copy.At(cell.Column, cell.Row, value);
        }
        foreach (var (cell, value) in cells)
            copy.At(cell.Row, cell.Column, value);
        return copy;
    }

    private static Problem EachModel(Problem problem, Func<Model, Model> edit) => problem.Models.Count == 0
        ? (Problem)edit(problem)
        : problem with { Models = [.. Keys.ModelsOf(problem).Select(edit)] };

    private static Model Edit(Model model, Problem problem, MatrixKey key, Func<Matrix<double>, Matrix<double>> edit)
    {
        Sizes sizes = ModelCheck.RequirePlant(model) with { Controller = problem.Controller };
        model = key.Name is "loadStep" or "setpointStep" or "X0" ? ControllerForm.WithImpliedSteps(model, problem) : model;
        if (sizes.IsFraction && key.OtherForm.Contains("num"))
            throw new InvalidProblemException($"The problem has no {key.Name} to change: its plant is num and den.");
        if (sizes.States > Limits.States && NeedsDensePlant(key, model))
            throw OfKey(key.Name, $"cannot be changed. {SparseProblem.LowRankAdvice} Change the entries of those.");
        model = InFormOf(key, model, sizes);
        Matrix<double> matrix = key.ValueIn(model, sizes) ?? throw new InvalidProblemException($"The problem has no {key.Name} to change.");
        return key.Set(model, edit(matrix));
    }

    private static bool NeedsDensePlant(MatrixKey key, Model model) => !key.IsGiven(model)
        && ((key.Name is "R" or "N" && model.C1 is not null) || key.Name is "Q" or "X0" or "E" or "C");

    /// <summary>The model with C1 and D1 multiplied out to Q, R and N, or B1 to X0, where the key is one of those.</summary>
    private static Model InFormOf(MatrixKey key, Model model, Sizes sizes)
    {
        if (key.Name is "Q" or "R" or "N" && model is { C1: { } c1, Q: null, R: null, N: null })
        {
            RequireNoDirectPath(key, model.D11, "D11", "C1 and D1");
            Matrix<double> d1 = Keys.Matrix("D1")!.ValueIn(model, sizes)!;
            if (d1.RowCount == c1.RowCount)
                return model with { Q = Gram(c1), R = Gram(d1), N = MultiplyTransposed(c1, d1), C1 = null, D1 = null };
        }
        if (key.Name is "Qy" && sizes.IsFraction)
            return TransferFunction.WithOutputWeight(model);
        if (key.Name is "X0" && model is { B1: not null, X0: null })
        {
            RequireNoDirectPath(key, model.D11, "D11", "B1");
            RequireNoDirectPath(key, model.D21, "D21", "B1");
            Matrix<double> b1 = (model.E is null ? model : Descriptor.Remove(ModelCheck.Checked(model, sizes.Controller))).B1!;
            return model with { X0 = Gram(b1.Transpose()), B1 = null };
        }
        return model;
    }

    private static void RequireNoDirectPath(MatrixKey key, Matrix<double>? path, string pathName, string instead)
    {
        if (!Vectors.IsZero(path))
            throw OfKey(key.Name, $"cannot be changed beside {pathName}. Change the entries of {instead}.");
    }

    /// <summary>
    /// Q and R cannot stand beside D11, nor in a sparse problem, so the factor goes to the rows of z that hold only
    /// states, or only inputs.
    /// </summary>
    private static Model WithRowsScaled(Model model, string name, double factor)
    {
        Matrix<double> c1 = model.C1!, d1 = Keys.Matrix("D1")!.ValueIn(model, Sizes.Of(model))!;
        Vector<double> states = c1.RowAbsoluteSums(), inputs = d1.RowAbsoluteSums();
        if (states.PointwiseMinimum(inputs).Maximum() > 0)
            throw OfKey(name, $"cannot be scaled {(model.D11 is null ? "in so large a plant" : "beside D11")}, since a row of z holds both states and inputs. Change the entries of C1 and D1.");
        double[] rows = Array.ConvertAll((name == "Q" ? states : inputs).ToArray(), size => size > 0 ? factor : 1);
        return model with { C1 = Scaled(c1, rows, null), D1 = Scaled(d1, rows, null), D11 = model.D11 is null ? null : Scaled(model.D11, rows, null) };
    }
}
