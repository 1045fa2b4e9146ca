using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Sparse;
using static Gainsmith.Numerics.Messages.InvalidProblemException;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Problems;

/// <summary>
/// A problem whose plants are too large to be dense. Small models stand for them, and <see cref="SparseLoop"/> checks a gain.
/// </summary>
/// <param name="Loops">The full plant of each model.</param>
/// <param name="Reduced">The small models.</param>
internal sealed record SparseProblem(SparseLoop[] Loops, ReducedProblem Reduced)
{
    /// <summary>The bytes for each entry of one triangular factor: two factors at a dozen points, and room to grow the last.</summary>
    private const double BytesPerFill = 12 * 2 * (12 + 3);

    /// <summary>The columns of length n that the Gramians and the bases take: for each signal, and beside those.</summary>
    private const double ColumnsPerSignal = 40, Columns = 1000;

    /// <summary>The keys whose effect the check on the full plant does not cover, or which are n×n and dense.</summary>
    private static readonly string[] Refused = ["Q", "N", "X0", "delay", "D11", "D21", "noise", "loadStep", "setpointStep"];

    private static string Beyond => $"Beyond {Count(Limits.States, "state")}";

    public static string LowRankAdvice => $"{Beyond}, a problem needs C, B1 in place of X0, and C1 or Qy in place of Q.";

    public static bool Is(Problem problem) => Sizes.OfModels(problem).Any(sizes => sizes.States > Limits.States);

    /// <summary>The quick checks, which allocate nothing of the plant's size.</summary>
    /// <exception cref="InvalidProblemException">The problem is past a limit, or has a key that needs a dense plant.</exception>
    public static void Validate(Problem problem, double? holdStep)
    {
        foreach (Model model in Keys.ModelsOf(problem))
            Validate(model, Sizes.Of(model));
        string? key = problem.SampleTime > 0 ? "sampleTime"
            : problem.Norm == Norm.Hinf ? "norm"
            : LimitKeys.All.FirstOrDefault(limit => limit.IsGiven(problem))?.Name;
        string cause = $"needs a dense plant. {Beyond}, the goal is the H2 norm in continuous time, without limits.";
        if (key is not null || holdStep is not null)
            throw key is null ? OfOption("discretize", cause) : OfKey(key, cause);
    }

    /// <summary>The A and E of each model, ordered for their factorization.</summary>
    /// <exception cref="InvalidProblemException">The factors would not fit in memory.</exception>
    public static SparsePencil[] Pencils(Problem problem)
    {
        double available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes, needed = 0;
        return [.. Keys.ModelsOf(problem).Select(model =>
        {
            var pencil = new SparsePencil(model.A!, model.E);
            needed += BytesPerFill * pencil.Ordering.Fill((long)(available / BytesPerFill))
                + sizeof(double) * pencil.Size * (Columns + ColumnsPerSignal * Signals(Sizes.Of(model)));
            SizeCheck.RequireMemory(needed, threads: 1);
            return pencil;
        })];
    }

    /// <summary>Reduces a valid problem.</summary>
    /// <exception cref="InvalidProblemException">It does not fit in memory, E is singular, or no small model is near a plant.</exception>
    public static SparseProblem Of(Problem problem, CancellationToken stop)
    {
        SparsePencil[] pencils = Pencils(problem);
        Model[] models = [.. Keys.ModelsOf(problem).Select(model => ModelCheck.Checked(model, problem.Controller))];
        if (models.Zip(pencils).Any(pair => pair.First.E is not null && !pair.Second.HasInvertibleE(stop)))
            throw Descriptor.Singular();
        ReducedProblem reduced = ReducedProblem.Of(problem, pencils, stop) ?? throw OfKey("A",
            $"has no small model. {Beyond}, one is needed: some input must reach an output, and all but about a hundred "
            + "poles must be well damped. Add the damping of the fast modes, or reduce the plant first.");
        return new([.. models.Zip(pencils, (model, pencil) => new SparseLoop(model, pencil))], reduced);
    }

    private static int Signals(Sizes sizes) => sizes.Inputs + sizes.Outputs + sizes.Disturbances + sizes.Performances;

    private static void Validate(Model model, Sizes sizes)
    {
        string has = $"has {Count(sizes.States, "state")}.";
        if (sizes.States > Limits.SparseStates)
            throw OfKey("A", $"{has} The limit is {Count(Limits.SparseStates, "state")}.");
        if (sizes.States <= Limits.States)
            throw OfKey("models", $"has a plant of {Count(sizes.States, "state")}. {Beyond}, all must be that large, or none.");
        if (!SparseMatrices.IsKept(model.A) || (model.E is not null && !SparseMatrices.IsKept(model.E)))
            throw OfKey("A", $"{has} The limit is {Count(Limits.States, "state")}, unless A and E are sparse matrices.");
        if (model.C is null || model.B1 is null || (model.C1 ?? model.Qy) is null)
            throw OfKey("A", $"{has} {LowRankAdvice}");
        if (Signals(sizes) > Limits.SparseSignals)
            throw OfKey("A", $"{has} {Beyond}, B and B1 may have {Limits.SparseSignals} columns less the rows of C and C1; all four have {Signals(sizes)}.");
        if (Array.Find(Refused, name => !Vectors.IsZero(Keys.Matrix(name)!.Get(model))) is { } key)
            throw OfKey(key, $"needs a dense plant. {Beyond}, the cost is that of B1, with C1 and D1 or with Qy and R.");
    }
}
