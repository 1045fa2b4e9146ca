using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Sparse;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Messages.InvalidProblemException;
using static Gainsmith.Numerics.Messages.Wording;
using static Gainsmith.Numerics.Problems.MatrixChecks;

namespace Gainsmith.Numerics.Problems;

/// <summary>Holds one model to the table of keys.</summary>
internal static class ModelCheck
{
    /// <summary>
    /// The model with exactly symmetric weights and no zeros that stand for an absent key. All but a large A and E are dense.
    /// </summary>
    /// <exception cref="InvalidProblemException">It is not valid.</exception>
    public static Model Checked(Model model, Controller? controller = null)
    {
        Sizes sizes = RequirePlant(model);
        sizes = sizes with { Controller = controller ?? sizes.Controller };
        ControllerCheck.RequireFit(sizes, model);
        if (!(model.Weight > 0 && model.Weight <= Limits.Magnitude))
            throw OfKey("weight", $"is {Number(model.Weight)}. It must be positive.");
        foreach (Key key in Keys.All.Where(key => key.PerModel && key.IsGiven(model)))
            RequireOneForm(key, model);

        Model result = model;
        foreach (Key key in Keys.All.Where(key => key.PerModel && key.IsGiven(model)))
        {
            if (key is MatrixKey matrix)
                result = matrix.Set(result, Checked(matrix, matrix.Get(model)!, sizes));
            if (key is NamesKey names)
                RequireNames(names.Name, names.Get(model)!, sizes[names.Count]);
        }
        return result;
    }

    /// <exception cref="InvalidProblemException">A or B is missing, the plant is empty, or its transfer function is not valid.</exception>
    public static Sizes RequirePlant(Model model)
    {
        if ((model.Num ?? model.Den) is not null)
        {
            RequireOneForm(Keys.Named(model.Num is null ? "den" : "num"), model);
            FractionCheck.Validate(model);
            return Sizes.Of(model);
        }
        if (model is not { A: { } a, B: not null })
            throw OfKey(model.A is null ? "A" : "B", "is missing. A problem needs at least A and B.");
        if (a.ColumnCount != a.RowCount)
            throw OfKey("A", $"has {Count(a.RowCount, "row")} and {Count(a.ColumnCount, "column")}. It must be square.");
        Sizes sizes = Sizes.Of(model);
        string? empty = sizes.States == 0 ? "A" : sizes.Inputs == 0 ? "B" : sizes.Outputs == 0 ? "C" : null;
        return empty is null ? sizes : throw OfKey(empty, "is empty. A plant needs a state, an input and an output.");
    }

    private static void RequireOneForm(Key key, Model model)
    {
        if (key.OtherForm.Select(Keys.Named).FirstOrDefault(other => other.IsGiven(model)) is { } rival)
        {
            throw OfKey(key.Name, $"and {rival.Name} are both given, but they are two forms of one thing. "
                + $"Give either {Listed(rival.OtherForm)}, or {Listed(key.OtherForm)}.");
        }
    }

    private static Matrix<double>? Checked(MatrixKey key, Matrix<double> matrix, Sizes sizes)
    {
        if (key.ZeroIsAbsent && Vectors.IsZero(matrix))
            return null;
        if (key.Shorthand == Shorthand.PerInput)
            return Vectors.IsZero(matrix = Delays.Checked(matrix, sizes)) ? null : matrix;
        Extent rows = sizes[key.Rows], columns = sizes[key.Columns];
        if ((rows.Size == 0 ? rows : columns) is { Size: 0 } missing)
        {
            throw missing.Owner == key.Name
                ? OfKey(key.Name, "is empty.")
                : OfKey(missing.Owner, $"is missing, but {key.Name} needs it to say what each {missing.Noun} is.");
        }
        RequireShape(key.Name, matrix, rows, columns);
        RequireFinite(key.Name, matrix);
        return key.IsSymmetric ? RequireSemidefinite(key.Name, matrix)
            : matrix.Storage.IsDense || (key.MayBeSparse && SparseMatrices.IsKept(matrix)) ? matrix
            : Matrix<double>.Build.DenseOfMatrix(matrix);
    }

    private static void RequireNames(string key, IReadOnlyList<string> names, Extent wanted)
    {
        if (names.Count != wanted.Size)
            throw OfKey(key, $"has {Count(names.Count, "name")}, but {wanted.Owner} has {Count(wanted.Size, wanted.Noun)}.");
        if (names.Any(name => name is null || name.Length > Limits.NameLength))
            throw OfKey(key, $"has a name that is missing, or longer than the limit of {Limits.NameLength} characters.");
    }
}
