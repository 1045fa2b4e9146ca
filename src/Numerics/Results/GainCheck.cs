using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Search;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Results;

/// <summary>How a given gain does.</summary>
/// <param name="Result">Its poles and, if they are finite, its costs.</param>
/// <param name="Stable">Whether it stabilizes every model.</param>
/// <param name="Violations">The constraints that it breaks, in words.</param>
internal sealed record GainReport(Result Result, bool Stable, IReadOnlyList<string> Violations);

/// <summary>Judges a gain that the user supplies.</summary>
internal static class GainCheck
{
    /// <summary>The report, with the lower bound of the problem.</summary>
    /// <exception cref="InvalidProblemException">The gain does not fit the problem.</exception>
    public static GainReport WithBound(CompiledProblem problem, Matrix<double> gain)
    {
        GainReport report = Run(problem, gain, CancellationToken.None);
        double? bound = problem.Sparse is not null ? null
            : new SearchWorker(problem.Formulation, new()).Outline(CancellationToken.None).LowerBound;
        return report with { Result = report.Result with { LowerBound = bound } };
    }

    /// <exception cref="InvalidProblemException">The gain does not fit the problem.</exception>
    public static GainReport Run(CompiledProblem problem, Matrix<double> gain, CancellationToken stop)
    {
        GainSetBuilder.RequireGainShape("The gain", gain, problem.Problem);
        MatrixChecks.RequireFinite("K", gain);
        double[] k = CompiledProblem.FromUser(problem.Problem, gain);
        problem = DelayCheck.Needed(problem, k) ?? problem;
        Result result = GainResults.Blank(problem);
        List<string> violations = [.. BrokenEntries(problem, gain), .. MissedEqualities(problem.Problem, gain)];

        bool stable;
        if (Leak(problem, gain) is { } leak)
        {
            var performance = new Performance(problem.Formulation, k);
            (result, stable) = (GainResults.WithPoles(result, problem, k, performance), performance.Evaluator.Growth(k) < 0);
            violations.Add($"The cost is infinite: noise passes straight to z, since {leak.Formula} is not zero.");
        }
        else
        {
            result = GainResults.Describe(result, problem, new(problem.Formulation, k), null, problem, stop);
            stable = result.J is not null;
        }

        if ((result.SpectralRadius ?? result.SpectralAbscissa) is null)
            violations.Add("I − KD is singular, so the loop has no solution.");
        violations.AddRange(result.Limits?.Where(LimitCheck.IsBroken)
            .Select(limit => $"The closed loop {LimitCheck.Miss(limit)}.") ?? []);
        return new GainReport(result with { Status = stable ? Status.Stopped : Status.NotStabilized }, stable, violations);
    }

    public static DirectTerm? Leak(CompiledProblem problem, Matrix<double> gain) => Array.Find(
        problem.DirectTerms,
        term => term.Equality is null || Equalities.Miss(term.Equality, GainSetBuilder.Sign(problem.Problem) * gain) is not null);

    private static IEnumerable<string> BrokenEntries(CompiledProblem compiled, Matrix<double> gain)
    {
        Problem problem = compiled.Problem;
        foreach (var (i, j, value) in gain.EnumerateIndexed())
        {
            var (lower, upper) = GainSetBuilder.Range(problem, i, j);
            string? demand = problem.Structure?.At(i, j) == 0 && value != 0 ? "structure forces it to zero"
                : problem.Fixed?.At(i, j) is { } held and not double.NaN && value != held ? $"it is fixed at {Exact(held)}"
                : value < lower ? $"its lower bound is {Exact(lower)}"
                : value > upper ? $"its upper bound is {Exact(upper)}"
                : null;
            if (demand is not null)
                yield return $"{SignalNames.OfEntry(compiled.FirstModel, compiled.Layout, i, j)} is {Exact(value)}, but {demand}.";
        }
    }

    private static IEnumerable<string> MissedEqualities(Problem problem, Matrix<double> gain)
    {
        foreach (var (c, equality) in problem.Constraints.Index())
        {
            if (Equalities.Miss(equality, gain) is { } miss)
                yield return $"constraints[{c + 1}] is missed by {Number(miss)}.";
        }
    }
}
