using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Systems.StateSpace;

namespace Gainsmith.Numerics.Problems;

/// <summary>Rewrites a controller with states as a static gain on a larger plant.</summary>
/// <param name="layout">The controller.</param>
/// <param name="sampleTime">The step; 0 in continuous time.</param>
/// <param name="sign">The sign of u.</param>
internal sealed class ControllerForm(GainLayout layout, double sampleTime, double sign)
{
    private static MatrixBuilder<double> Build => Matrix<double>.Build;

    /// <summary>The problem with every key about K at the size of K.</summary>
    public static Problem Expanded(Problem problem)
    {
        GainLayout layout = Sizes.OfModels(problem).First().Layout;
        return Keys.Matrices.Where(key => layout.IsPid && key.HoldsForEachTerm && key.IsGiven(problem))
            .Aggregate(problem, (whole, key) => (Problem)key.Set(whole, layout.ForEachTerm(key.Get(whole)!)));
    }

    /// <summary>The model with the steps that integral action implies, where nothing else disturbs it.</summary>
    public static Model WithImpliedSteps(Model model, Problem problem)
    {
        if (problem is not { Controller: { HasIntegral: true } controller, Norm: not Norm.Hinf } || model.HasStep
            || (model.B1 ?? model.X0) is not null)
            return model;
        GainLayout layout = (Sizes.Of(model) with { Controller = controller }).Layout;
        return model with { LoadStep = Build.DenseIdentity(layout.Inputs), SetpointStep = Build.DenseIdentity(layout.Integrated.Length) };
    }

    /// <summary>The problem without the last state of its controller of fixed order.</summary>
    public static Problem OneOrderLower(Problem problem)
    {
        static Matrix<double>? Cut(Matrix<double>? matrix, int rows, int columns) =>
            matrix?.SubMatrix(0, matrix.RowCount - rows, 0, matrix.ColumnCount - columns);

        // An equality without a left or a right side has a row or a column for that state.
        static Equality Lower(Equality equality)
        {
            (int rows, int columns) = (equality.Terms.Any(term => term.Left is null) ? 1 : 0,
                equality.Terms.Any(term => term.Right is null) ? 1 : 0);
            return new([.. equality.Terms.Select(term => new EqualityTerm(Cut(term.Left, rows, 1), Cut(term.Right, 1, columns)))],
                Cut(equality.Value, rows, columns)!);
        }

        Problem lower = problem with
        {
            Controller = problem.Controller! with { Order = problem.Controller.Order - 1 },
            Constraints = [.. problem.Constraints.Select(Lower)],
        };
        return Keys.Matrices.Where(key => !key.PerModel)
            .Aggregate(lower, (cut, key) => (Problem)key.Set(cut, Cut(key.Get(cut), 1, 1)));
    }

    /// <summary>The plant in scaled states whose static gain is K, with the steps of its model.</summary>
    /// <param name="plant">The plant without the controller.</param>
    /// <param name="model">Its model.</param>
    public Plant Augmented(Plant plant, Model model)
    {
        if (layout.Order > 0)
        {
            Plant scaled = StateScaling.Apply(plant);
            return WithSteps(ControllerStates.Augmented(scaled, layout.Order, sign), model);
        }
        return StateScaling.Apply(Unscaled(plant, model));
    }

    /// <summary>How a disturbance on y enters the states and the outputs of the <see cref="Augmented"/> plant.</summary>
    public (Matrix<double> B, Matrix<double> D) OutputDisturbance(Plant plant, Model model)
    {
        if (!layout.IsPid)
            return (Build.Dense(plant.States + layout.Order, layout.Outputs),
                Build.DenseIdentity(layout.Columns, layout.Outputs));
        StateSpace terms = Terms();
        double[] inverse = Array.ConvertAll(StateScaling.Scales(Unscaled(plant, model)), scale => 1 / scale);
        return (Products.Scaled(Build.Dense(plant.States, layout.Outputs).Stack(terms.B), inverse, null), terms.D);
    }

    /// <summary>The controller from y and then the setpoints to u, for the user's K. The sign is applied.</summary>
    public StateSpace Law(Matrix<double> k)
    {
        if (layout.Order > 0)
            return new(layout.Block("Ac")!.Of(k), layout.Block("Bc")!.Of(k), sign * layout.Block("Cc")!.Of(k), sign * layout.Block("Dc")!.Of(k));
        var (terms, (toStates, toTerms)) = (Terms(), Setpoints(0));
        StateSpace law = Zeros(
            terms.States, layout.Outputs + toTerms.ColumnCount, layout.Inputs) with
        { A = terms.A, C = Times(sign * k, terms.C) };
        AddAt(law.B, 0, 0, terms.B);
        AddAt(law.B, 0, layout.Outputs, toStates);
        AddAt(law.D, 0, 0, Times(sign * k, terms.D));
        AddAt(law.D, 0, layout.Outputs, Times(sign * k, toTerms));
        return law;
    }

    /// <summary>
    /// From y to what Kp, Ki and Kd multiply. Sampled, the integral is forward Euler and the derivative backward Euler.
    /// </summary>
    private StateSpace Terms()
    {
        (int q, int[] integrated, bool sampled) = (layout.Outputs, layout.Integrated, sampleTime > 0);
        int filters = layout.Block("Kd")?.Columns ?? 0;
        StateSpace terms = Zeros(integrated.Length + filters, q, layout.Columns);
        AddAt(terms.D, 0, 0, Build.DenseIdentity(q));
        foreach (var (state, output) in integrated.Index())
            (terms.A[state, state], terms.B[state, output], terms.C[q + state, state]) = (sampled ? 1 : 0, sampled ? sampleTime : 1, 1);
        for (int output = 0, state = integrated.Length; output < filters; output++, state++)
        {
            double rate = 1 / (layout.Controller!.Filter + sampleTime);
            (terms.A[state, state], terms.B[state, output]) = sampled
                ? (layout.Controller.Filter * rate, sampleTime * rate)
                : (-rate, rate);
            (terms.C[q + state, state], terms.D[q + state, output]) = (-rate, rate);
        }
        return terms;
    }

    /// <summary>
    /// How the setpoints enter the states, which begin with those of the plant, and the error that Kp multiplies.
    /// </summary>
    private (Matrix<double> ToStates, Matrix<double> ToTerms) Setpoints(int plantStates)
    {
        int[] integrated = layout.Integrated;
        double step = sampleTime > 0 ? sampleTime : 1;
        return (
            Build.Dense(
                plantStates + layout.Columns - layout.Outputs, integrated.Length, (i, j) => i == plantStates + j ? -step : 0),
            Build.Dense(layout.Columns, integrated.Length, (i, j) => i == integrated[j] ? -1 : 0));
    }

    private Plant Unscaled(Plant plant, Model model) =>
        WithSteps(layout.IsPid ? OutputFilter.Apply(plant, Terms()) : plant, model);

    private Plant WithSteps(Plant plant, Model model)
    {
        List<(Matrix<double> B, Matrix<double> D)> steps = [];
        void Add(Matrix<double> covariance, Matrix<double> b, Matrix<double> d)
        {
            if (Definiteness.Root(covariance) is { ColumnCount: > 0 } root)
                steps.Add((Times(b, root), Times(d, root)));
        }

        if (model.LoadStep is { } load)
            Add(load, plant.B.Resize(plant.States, layout.Inputs), plant.D?.Resize(plant.Outputs, layout.Inputs) ?? Build.Dense(plant.Outputs, layout.Inputs));
        if (model.SetpointStep is { } setpoint && Setpoints(plant.States - (layout.Columns - layout.Outputs)) is var (toStates, toTerms))
            Add(setpoint, toStates, toTerms);
        if (steps.Count == 0)
            return plant;
        var (allB, allD) = steps.Aggregate((first, second) => (first.B.Append(second.B), first.D.Append(second.D)));
        return plant with { Steps = new(allB, allD) };
    }
}
