namespace Gainsmith.Numerics.Problems;

/// <summary>What the rows or the columns of a matrix count.</summary>
internal enum Dimension
{
    States,
    Inputs,
    Outputs,

    /// <summary>The entries of z.</summary>
    Performances,

    /// <summary>The entries of w.</summary>
    Disturbances,
}

/// <summary>A size that a matrix has to match: "A has 2 states".</summary>
internal readonly record struct Extent(int Size, string Owner, string Noun);

/// <summary>The sizes of a model. One that no key settles is 0.</summary>
internal sealed record Sizes(int States, int Inputs, int Outputs, int Performances, int Disturbances)
{
    public Extent this[Dimension dimension] => dimension switch
    {
        Dimension.States => new(States, "A", "state"),
        Dimension.Inputs => new(Inputs, "B", "input"),
        Dimension.Outputs => new(Outputs, "C", "output"),
        Dimension.Performances => new(Performances, "C1", "performance output"),
        _ => new(Disturbances, "B1", "disturbance"),
    };

    /// <summary>The sizes of a model that takes what it leaves out from a base.</summary>
    public static Sizes Of(Model model, Model? basis = null)
    {
        int n = (model.A ?? basis?.A)?.RowCount ?? 0;
        return new(
            States: n,
            Inputs: (model.B ?? basis?.B)?.ColumnCount ?? 0,
            Outputs: (model.C ?? basis?.C)?.RowCount ?? n,
            Performances: (model.C1 ?? basis?.C1)?.RowCount ?? 0,
            Disturbances: (model.B1 ?? basis?.B1)?.ColumnCount ?? 0);
    }

    /// <summary>The sizes of each model that counts. The first settles the size of K.</summary>
    public static IEnumerable<Sizes> OfModels(Problem problem) =>
        problem.Models.Count == 0 ? [Of(problem)] : problem.Models.Select(model => Of(model, problem));
}
