using System.Diagnostics;
using Gainsmith.Bench.Kernel;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Tests.Solving;

namespace Gainsmith.Bench.Search;

/// <summary>The default search on large plants, on one thread.</summary>
internal static class LargeBenchmarks
{
    private static readonly SolveOptions OneThread = new() { Threads = 1 };

    /// <summary>Arguments: problem files to add, and "dense" for the search on all states beside each.</summary>
    public static void BesideSchur(string[] arguments)
    {
        Problem[] problems =
        [
            LargePlants.Plate(30) with { Name = "heated plate" },
            LargePlants.Plate(30, wind: 30, growth: 10) with { Name = "plate with convection" },
            LargePlants.Cable(450) with { Name = "damped cable" },
            .. SearchBenchmarks.Read([.. arguments.Where(argument => argument != "dense")]),
        ];
        Compare(problems, withDense: arguments.Contains("dense"));
    }

    public static void SparseBesideSchur(string[] arguments) =>
        Compare([LargePlants.Plate(67) with { Name = "heated plate" }], withDense: false);

    public static void Growth(string[] arguments)
    {
        Solver.Solve(LargePlants.WithLowRank(LargePlants.Plate(72)), OneThread);
        Console.WriteLine("| states | status | starts | time | against the first | peak memory |\n| ---: | --- | ---: | ---: | ---: | ---: |");
        double? first = null;
        foreach (int side in (int[])[100, 317])
        {
            var (result, seconds) = SearchBenchmarks.Time(LargePlants.WithLowRank(LargePlants.Plate(side)), OneThread);
            first ??= seconds;
            double gigabytes = Process.GetCurrentProcess().PeakWorkingSet64 / 1e9;
            Console.WriteLine($"| {side * side:N0} | {result.Status} | {result.Starts.Run} | {Timing.Text(seconds)} | {seconds / first:F1} | {gigabytes:F2} GB |");
        }
    }

    private static void Compare(Problem[] problems, bool withDense)
    {
        Console.WriteLine(OpenBlas.Start());
        Solver.Solve(LargePlants.Plate(16), OneThread);
        Console.WriteLine("| plant | states | status | starts | time | dgees | ratio | J over the dense method's |");
        Console.WriteLine("| --- | ---: | --- | ---: | ---: | ---: | ---: | ---: |");
        foreach (Problem problem in problems)
        {
            var (result, seconds) = SearchBenchmarks.Time(problem, OneThread);
            double schur = SchurSeconds(problem);

            // The default tolerance, once it is stated, asks for the descent on the plant itself.
            double? dense = withDense ? Solver.Solve(problem, OneThread with { Tolerance = 1e-11 }).J : null;
            Console.WriteLine($"| {problem.Name} | {problem.A!.RowCount:N0} | {result.Status} | {result.Starts.Run} | {Timing.Text(seconds)} "
                + $"| {Timing.Text(schur)} | {seconds / schur:F1} | {result.J / dense - 1:0.0e0} |");
        }
    }

    private static double SchurSeconds(Problem problem)
    {
        int n = problem.A!.RowCount;
        double[] a = problem.A.ToColumnMajorArray(), u = new double[n * n], work = new double[200 * n];
        long begun = Stopwatch.GetTimestamp();
        OpenBlas.Schur(n, a, u, new double[n], new double[n], work);
        return Stopwatch.GetElapsedTime(begun).TotalSeconds;
    }
}
