using Gainsmith.Numerics.Messages;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Problems;

/// <summary>Refuses a problem that is past a limit or too large for the memory, before anything of its size is allocated.</summary>
internal static class SizeCheck
{
    /// <summary>The n² doubles of one model: for its matrices and Riccati solution, and for each thread that runs starts.</summary>
    private const double SharedSquares = 30, SquaresPerThread = 40;

    /// <summary>Those that a thread adds for a channel with as many inputs and outputs as states, and its pieces.</summary>
    private const double SquaresPerPeak = 100;

    /// <exception cref="InvalidProblemException">The problem is too large.</exception>
    public static void Validate(Problem problem, int threads)
    {
        foreach (var (_, m, q, _, _) in Sizes.OfModels(problem))
        {
            if (Math.Max(m, q) > Limits.States)
                throw new InvalidProblemException($"The plant has {Count(m, "input")} and {Count(q, "output")}. The limit is {Count(Limits.States, "signal")} of each kind.");
        }

        GainLayout layout = Sizes.OfModels(problem).First().Layout;
        (int inputs, int outputs) = (layout.Rows, layout.Columns);
        if ((long)inputs * outputs > Limits.FreeParameters && !MayBeFullState(problem))
            RequireFewParameters(Unfixed(problem, inputs, outputs) - problem.Constraints.Sum(equality => (long)equality.Value.RowCount * equality.Value.ColumnCount));

        if (!SparseProblem.Is(problem))
            RequireMemory(Bytes(problem, threads), threads);
    }

    /// <summary>For the states that a key adds to a plant, which its sizes do not show.</summary>
    /// <exception cref="InvalidProblemException">They are too many.</exception>
    public static void RequireRoom(string key, long states)
    {
        if (states > Limits.States)
            throw InvalidProblemException.OfKey(key, $"brings the plant to as many as {Count(states, "state")}. The limit is {Count(Limits.States, "state")}.");
        RequireMemory((double)states * states * (SharedSquares + SquaresPerThread) * sizeof(double), threads: 1);
    }

    public static void RequireMemory(double needed, int threads)
    {
        if (needed > 1e8 && GC.GetGCMemoryInfo().TotalAvailableMemoryBytes is var available && needed > available)
        {
            throw new InvalidProblemException(
                $"The problem needs at least {Gigabytes(needed)} of memory on {Count(threads, "thread")}, but there are only {Gigabytes(available)}.")
            {
                FlagAdvice = threads > 1 ? "Try fewer --threads." : null,
            };
        }
    }

    public static double Bytes(Problem problem, int threads)
    {
        double squares = 0;
        foreach (Sizes sizes in Sizes.OfModels(problem))
            squares += Math.Pow(Math.Max(sizes.States, Math.Max(sizes.Inputs, sizes.Outputs)) + sizes.Layout.Columns - sizes.Outputs, 2);
        int peaks = (Robustness.WeighsPeak(problem) ? 1 : 0) + (problem.MaxSensitivity is null ? 0 : 1)
            + (Robustness.Disk(problem) > 0 ? 1 : 0);
        return squares * (SharedSquares + (SquaresPerThread + peaks * SquaresPerPeak) * threads) * sizeof(double);
    }

    public static void RequireFewParameters(long count, bool needsHessian = false)
    {
        int limit = needsHessian ? Limits.HessianParameters : Limits.FreeParameters;
        if (count > limit)
        {
            throw new InvalidProblemException($"K has at least {Count(count, "free parameter")}. The limit is {Count(limit, "parameter")}"
                + $"{(needsHessian ? " with bounds, limits, the H∞ norm or the worst model" : "")}; give a structure that fixes more of them.");
        }
    }

    /// <summary>Whether the Riccati equation may solve it, which has no limit on the entries of K.</summary>
    public static bool MayBeFullState(Problem problem) =>
        problem is { Controller: null or { IsPid: false, Order: 0 }, Models.Count: <= 1, Constraints.Count: 0, Norm: not Norm.Hinf, Structure: null, Fixed: null, Lower: null, Upper: null }
        && !LimitKeys.All.Any(key => key.IsGiven(problem)) && Sizes.OfModels(problem).All(sizes => sizes.Outputs == sizes.States)
        && Keys.ModelsOf(problem).All(model => Dense.Vectors.IsZero(model.Delay));

    private static string Gigabytes(double bytes) => $"{Number(Math.Round(bytes / 1e9, 1))} GB";

    /// <summary>The entries of K that nothing holds; 0 if a key has the wrong size, which has a message of its own.</summary>
    private static long Unfixed(Problem problem, int m, int q)
    {
        Matrix<double>?[] keys = [problem.Structure, problem.Fixed, problem.Lower, problem.Upper];
        if (Array.Exists(keys, key => key is not null && (key.RowCount, key.ColumnCount) != (m, q)))
            return 0;
        long count = 0;
        for (int j = 0; j < q; j++)
        {
            for (int i = 0; i < m; i++)
            {
                var (lower, upper) = GainSetBuilder.Range(problem, i, j);
                count += problem.Structure?.At(i, j) != 0 && double.IsNaN(problem.Fixed?.At(i, j) ?? double.NaN) && lower != upper ? 1 : 0;
            }
        }
        return count;
    }
}
