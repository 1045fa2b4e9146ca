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

    /// <summary>The rows of the dead times: one, or for a transfer function one per output.</summary>
    Delays,

    /// <summary>The rows and the columns of K, which for a static gain are the inputs and the outputs.</summary>
    GainRows,
    GainColumns,

    Integrators,
}

/// <summary>A size that a matrix has to match: "A has 2 states".</summary>
internal readonly record struct Extent(int Size, string Owner, string Noun);

/// <summary>The sizes of a model. One that no key settles is 0.</summary>
internal sealed record Sizes(int States, int Inputs, int Outputs, int Performances, int Disturbances)
{
    /// <summary>Whether the plant is a transfer function, which has no states that a key could count.</summary>
    public bool IsFraction { get; init; }

    public Controller? Controller { get; init; }

    public GainLayout Layout => new(Controller, Inputs, Outputs);

    public Extent this[Dimension dimension] => dimension switch
    {
        Dimension.Delays => new(IsFraction ? Outputs : 1, "delay", "row"),
        Dimension.States => new(States, "A", "state"),
        Dimension.Inputs => new(Inputs, IsFraction ? "num" : "B", "input"),
        Dimension.Outputs => new(Outputs, IsFraction ? "num" : "C", "output"),
        Dimension.Performances => new(Performances, "C1", "performance output"),
        Dimension.GainRows => Layout.Order > 0 ? new(Layout.Rows, GainName, "row") : this[Dimension.Inputs],
        Dimension.GainColumns => Layout.HasStates ? new(Layout.Columns, GainName, "column") : this[Dimension.Outputs],
        Dimension.Integrators => new(Layout.Integrated.Length, "controller", "integrator"),
        _ => new(Disturbances, "B1", "disturbance"),
    };

    private string GainName =>
        Layout.IsPid ? $"K = [{string.Join(' ', Layout.Blocks.Select(block => block.Name))}]" : "K = [Dc Cc; Bc Ac]";

    /// <summary>The sizes of a model that takes what it leaves out from a base.</summary>
    public static Sizes Of(Model model, Model? basis = null)
    {
        Controller? controller = (model as Problem ?? basis as Problem)?.Controller;
        if ((model.Num ?? (model.A is null ? basis?.Num : null)) is { } num)
            return OfFraction(num.Count, num is [{ } row, ..] ? row.Count : 0) with { Controller = controller };
        int n = (model.A ?? basis?.A)?.RowCount ?? 0;
        return new(
            States: n,
            Inputs: (model.B ?? basis?.B)?.ColumnCount ?? 0,
            Outputs: (model.C ?? basis?.C)?.RowCount ?? n,
            Performances: (model.C1 ?? basis?.C1)?.RowCount ?? 0,
            Disturbances: (model.B1 ?? basis?.B1)?.ColumnCount ?? 0)
        {
            Controller = controller,
        };
    }

    public static Sizes OfFraction(int outputs, int inputs) => new(0, inputs, outputs, 0, 0) { IsFraction = true };

    /// <summary>The sizes of each model that counts. The first settles the size of K.</summary>
    public static IEnumerable<Sizes> OfModels(Problem problem) =>
        problem.Models.Count == 0 ? [Of(problem)] : problem.Models.Select(model => Of(model, problem));
}
