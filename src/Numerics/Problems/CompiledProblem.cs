using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Problems;

/// <summary>A valid problem with its formulation, and the way back from that to the user's terms.</summary>
/// <param name="Problem">As the user gave it, with every key about K at its full size.</param>
/// <param name="Formulation">As the search sees it.</param>
/// <param name="SampleTime">That of the problem, or of the hold that was put on it.</param>
/// <param name="FirstModel">The model that names the inputs and outputs.</param>
internal sealed record CompiledProblem(Problem Problem, Formulation Formulation, double SampleTime, Model FirstModel)
{
    /// <summary>The channels of each model.</summary>
    public Channels[] Channels { get; init; } = [];

    /// <summary>Whether its goal is that of <see cref="UsualTuning"/>, which <see cref="Problem"/> then holds.</summary>
    public bool HasUsualTuning { get; init; }

    /// <summary>What must vanish for the cost to be finite.</summary>
    public DirectTerm[] DirectTerms { get; init; } = [];

    /// <summary>Why no allowed gain has a finite cost. The formulation then leaves the direct terms out.</summary>
    public string? Infeasibility { get; init; }

    /// <summary>What the direct terms do to K, where they take any freedom from it.</summary>
    public string? HeldEntries { get; init; }

    /// <summary>How the dead times are approximated, where any is.</summary>
    public string? DelayNote { get; init; }

    /// <summary>The factor on the order of their approximants.</summary>
    public int Fineness { get; init; } = 1;

    /// <summary>That a continuous plant looks like a sampled one, where it does.</summary>
    public string? SampledWarning { get; init; }

    /// <summary>Where the plants are too large to be dense: those. All else here is then about their fine models.</summary>
    public SparseProblem? Sparse { get; init; }

    /// <summary>The problem with its own plants, where <see cref="Problem"/> has models or stand-ins in their place.</summary>
    public Problem Original { get => field ?? Problem; init; }

    /// <summary>Whether its plants only stand in, as in a <see cref="Compiler.Sketch"/>.</summary>
    public bool HasStandIns => Sparse is null && !ReferenceEquals(Original, Problem);

    public GainLayout Layout => Sizes.OfModels(Problem).First().Layout;

    /// <summary>What the user should know of how the problem was taken.</summary>
    public IEnumerable<string> Notes()
    {
        if (HasUsualTuning)
            yield return UsualTuning.Note;
        if (HasUsualTuning && Keys.ModelsOf(Original).Any(model => model.A?.RowCount > 1))
            yield return UsualTuning.StatesCaution;
        if (BasePlant.IsLeftOut(Original))
            yield return BasePlant.Caution;
        if (SampledWarning is not null)
            yield return SampledWarning;
        if (DelayNote is not null)
            yield return DelayNote;
        if (HeldEntries is not null)
            yield return HeldEntries;
        if (FirstModel is { C1: not null, D1: null })
            yield return "C1 is given without D1, so the inputs cost nothing.";
        if (Array.TrueForAll(Formulation.Plants, plant => (plant.X0.Trace() == 0 && plant is { IsNoisy: false, Steps: null }) || plant.Q.Trace() + plant.R.Trace() == 0))
            yield return "Nothing disturbs the plant, or nothing has a weight, so every stable gain costs the same.";
    }

    /// <summary>The controller of the user's K, from y and then the setpoints to u.</summary>
    public StateSpace Law(Matrix<double> k) => new ControllerForm(Layout, SampleTime, GainSetBuilder.Sign(Problem)).Law(k);

    public static double[] FromUser(Problem problem, Matrix<double> gain) => (GainSetBuilder.Sign(problem) * gain).ToRowMajorArray();

    /// <summary>The gain in the user's sign convention. Adding 0 turns −0 into 0.</summary>
    public Matrix<double> ToUser(double[] k)
    {
        (int m, int q, double sign) = (Formulation.Gains.Inputs, Formulation.Gains.Outputs, GainSetBuilder.Sign(Problem));
        return Matrix<double>.Build.Dense(m, q, (i, j) => sign * k[i * q + j] + 0.0);
    }
}
