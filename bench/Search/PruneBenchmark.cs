using System.Diagnostics;
using Gainsmith.Bench.Kernel;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Bench.Search;

/// <summary>Whole fronts, on one thread.</summary>
internal static class PruneBenchmark
{
    private static readonly SolveOptions OneThread = new() { Threads = 1 };

    /// <summary>Arguments: problem files to add to two short chains.</summary>
    public static void BesideOneByOne(string[] arguments)
    {
        Problem[] problems = [Chain(4), Chain(6), .. SearchBenchmarks.Read(arguments)];
        for (long begun = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(begun).TotalSeconds < 4;)
            Front(problems[0]);
        Console.WriteLine("| problem | entries | rows | front | one by one | ratio | rows that are better alone |");
        Console.WriteLine("| --- | ---: | ---: | ---: | ---: | ---: | ---: |");
        foreach (Problem problem in problems)
        {
            var (rows, seconds) = Front(problem);
            var alone = rows.ConvertAll(row => SearchBenchmarks.Time(problem with { Structure = row.Front!.Structure }, OneThread));
            double oneByOne = alone.Sum(run => run.Seconds);
            int better = rows.Zip(alone).Count(pair => pair.Second.Result.J < pair.First.Result.J * (1 - 1e-4));
            Console.WriteLine($"| {problem.Name} | {rows[0].Front!.Count} | {rows.Count} | {Timing.Text(seconds)} | {Timing.Text(oneByOne)} "
                + $"| {seconds / oneByOne:F2} | {better} |");
        }
    }

    public static void LongChain(string[] arguments)
    {
        var (rows, seconds) = Front(Chain(50));
        Console.WriteLine($"J = {rows[0].Result.J:F6}; {rows.Count} rows in {Timing.Text(seconds)}\n\n| entries | loss |\n| ---: | ---: |");
        foreach (JobRow row in rows.Where(row => row.Front!.Count is 296 or 200 or 100 or 50))
            Console.WriteLine($"| {row.Front!.Count} | {100 * row.Front.Loss:F3} % |");
    }

    private static (List<JobRow> Rows, double Seconds) Front(Problem problem)
    {
        List<JobRow> rows = [];
        long begun = Stopwatch.GetTimestamp();
        LocalRunner.Run(Job.Solving([new(problem.Name!, null, problem)], OneThread)
            .AsPrune(new()), rows.Add, null, CancellationToken.None);
        return (rows.FindAll(row => row.Result.K is not null), Stopwatch.GetElapsedTime(begun).TotalSeconds);
    }

    /// <summary>
    /// Unit masses and springs between two walls, each with a force and a disturbance (Lin, Fardad and Jovanović,
    /// 2013).
    /// </summary>
    private static Problem Chain(int masses)
    {
        MatrixBuilder<double> build = Matrix<double>.Build;
        Matrix<double> zero = build.Dense(masses, masses), identity = build.DenseIdentity(masses);
        Matrix<double> springs = build.Dense(masses, masses, (i, j) => Math.Abs(i - j) switch { 0 => -2, 1 => 1, _ => 0 });
        Matrix<double> b = zero.Stack(identity);
        return new() { Name = $"chain of {masses}", A = zero.Append(identity).Stack(springs.Append(zero)), B = b, B1 = b, R = 10 * identity };
    }
}
