using Gainsmith.Numerics.Problems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Problems.Wording;

namespace Gainsmith.Numerics.Search;

/// <summary>How a given gain does.</summary>
/// <param name="Result">Its poles and, if it is stable, its costs.</param>
/// <param name="Stable">Whether it stabilizes every model.</param>
/// <param name="Violations">The constraints that it breaks, in words.</param>
internal sealed record GainReport(Result Result, bool Stable, IReadOnlyList<string> Violations);

/// <summary>Judges a gain that the user supplies.</summary>
internal static class GainCheck
{
    /// <exception cref="InvalidProblemException">The problem is not valid, or the gain does not fit it.</exception>
    public static GainReport Run(Problem problem, Matrix<double> gain)
    {
        var prepared = new PreparedProblem(problem);
        GainReport report = Run(prepared, gain, CancellationToken.None);
        return report with { Result = report.Result with { LowerBound = new Reference(prepared, CancellationToken.None).LowerBound } };
    }

    public static GainReport Run(PreparedProblem prepared, Matrix<double> gain, CancellationToken stop)
    {
        Problem problem = prepared.Problem;
        GainSetBuilder.RequireGainShape("The gain", gain, prepared.Gains.Inputs, prepared.Gains.Outputs);
        MatrixChecks.RequireFinite("K", gain);
        Result result = Assessment.Describe(new Result { Name = problem.Name ?? "" }, prepared, prepared.FromUser(gain), null, prepared, stop);
        List<string> violations = [.. Violations(problem, gain)];
        double? rate = result.SpectralRadius is { } radius ? -Math.Log(radius) / problem.SampleTime : -result.SpectralAbscissa;
        if (rate is null)
            violations.Add("I − KD is singular, so the loop has no solution.");
        else if (problem.MinDecayRate > 0 && rate < problem.MinDecayRate)
            violations.Add($"The closed loop decays at {Number(rate.Value)}, but minDecayRate is {Number(problem.MinDecayRate)}.");
        return new GainReport(result with { Status = result.J is null ? Status.NotStabilized : Status.Stopped }, result.J is not null, violations);
    }

    private static IEnumerable<string> Violations(Problem problem, Matrix<double> gain)
    {
        foreach (var (i, j, value) in gain.EnumerateIndexed())
        {
            var (lower, upper) = GainSetBuilder.Range(problem, i, j);
            string? demand = problem.Structure?.At(i, j) == 0 && value != 0 ? "structure forces it to zero"
                : problem.Fixed?.At(i, j) is { } held and not double.NaN && value != held ? $"it is fixed at {Exact(held)}"
                : value < lower ? $"its lower bound is {Exact(lower)}"
                : value > upper ? $"its upper bound is {Exact(upper)}"
                : null;
            if (demand is not null)
                yield return $"{Entry("K", i, j)} is {Exact(value)}, but {demand}.";
        }
        for (int c = 0; c < problem.Constraints.Count; c++)
        {
            Equality equality = problem.Constraints[c];
            Matrix<double> miss = -equality.Value, size = equality.Value.PointwiseAbs();
            foreach (var (left, right) in equality.Terms)
            {
                miss += Product(left, gain, right);
                size += Product(left?.PointwiseAbs(), gain.PointwiseAbs(), right?.PointwiseAbs());
            }
            if (miss.EnumerateIndexed().Any(entry => Math.Abs(entry.Item3) > 1e-9 * size.At(entry.Item1, entry.Item2)))
                yield return $"constraints[{c + 1}] is missed by {Number(miss.Enumerate().Max(Math.Abs))}.";
        }
    }

    private static Matrix<double> Product(Matrix<double>? left, Matrix<double> gain, Matrix<double>? right)
    {
        Matrix<double> product = left is null ? gain : left * gain;
        return right is null ? product : product * right;
    }
}
