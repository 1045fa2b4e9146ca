using System.Diagnostics;
using Gainsmith.Bench.Kernel;
using Gainsmith.Formats;
using Gainsmith.Numerics;
using MathNet.Numerics.Statistics;

namespace Gainsmith.Bench.Search;

/// <summary>Whole searches, on problem files that the caller names.</summary>
internal static class SearchBenchmarks
{
    /// <summary>Arguments: the folder that holds HIFOO and HANSO, then problem files.</summary>
    public static void AgainstHifoo(string[] arguments)
    {
        Problem[] problems = Read(arguments[1..]);
        WarmUp(problems);

        // The tools take turns, so that a drift of the machine falls on both alike.
        List<(double J, double Seconds)> peer = [];
        List<(Result Result, double Seconds)> whole = [], three = [];
        foreach (var result in Hifoo.Solve(arguments[0], problems))
        {
            whole.Add(Time(problems[peer.Count], new SolveOptions { Threads = 1 }));
            three.Add(Time(problems[peer.Count], new SolveOptions { Threads = 1, Starts = 3 }));
            peer.Add(result);
        }
        Console.WriteLine($"HIFOO: {peer.Count(result => double.IsFinite(result.J))} of {peer.Count} solved, median {Timing.Text(peer.Select(result => result.Seconds).Median())}\n");
        Console.WriteLine("| search | better | equal | worse | neither has a gain | median time | median ratio, at equal or better J | quartiles |\n| --- | --- | --- | --- | --- | --- | --- | --- |");
        Compare("default", problems, peer, whole);
        Compare("3 starts", problems, peer, three);

        Result[] solved = [.. whole.Select(run => run.Result).Where(result => result.J is not null)];
        Console.WriteLine($"\n| source | reached the best minimum, of {solved.Length} problems | was the only one to |\n| --- | --- | --- |");
        foreach (StartSource source in new[] { StartSource.Riccati, StartSource.Lmi, StartSource.Random })
        {
            Minimum[] reached = [.. solved.Select(result => result.Minima[0]).Where(best => best.Sources.ContainsKey(source))];
            Console.WriteLine($"| {source} | {reached.Length} | {reached.Count(best => best.Sources.Count == 1)} |");
        }
    }

    /// <summary>Arguments: a number of starts, then problem files. Two searches that share nothing show what the machine allows.</summary>
    public static void Threads(string[] arguments)
    {
        Console.WriteLine("| problem | states | starts | one thread | two threads | ratio | two separate searches |\n| --- | --- | --- | --- | --- | --- | --- |");
        var options = new SolveOptions { Starts = int.Parse(arguments[0], System.Globalization.CultureInfo.InvariantCulture) };
        foreach (Problem problem in Read(arguments[1..]))
        {
            double one = double.PositiveInfinity, two = double.PositiveInfinity, separate = double.PositiveInfinity;
            for (int round = 0; round < 7; round++)
            {
                one = Math.Min(one, Time(problem, options with { Threads = 1 }).Seconds);
                two = Math.Min(two, Time(problem, options with { Threads = 2 }).Seconds);
                Task<double> other = Task.Run(() => Time(problem, options with { Threads = 1 }).Seconds);
                separate = Math.Min(separate, (Time(problem, options with { Threads = 1 }).Seconds + other.Result) / 2);
            }
            Console.WriteLine($"| {problem.Name} | {problem.A?.RowCount} | {options.Starts} | {Timing.Text(one)} | {Timing.Text(two)} | {one / two:F2} | {2 * one / separate:F2} |");
        }
    }

    /// <summary>Arguments: problem files with a minDecayRate.</summary>
    public static void DecayRate(string[] arguments)
    {
        Problem[] problems = Read(arguments);
        WarmUp(problems);
        Console.WriteLine("| problem | without the limit | with it | ratio |\n| --- | ---: | ---: | ---: |");
        foreach (Problem problem in problems)
        {
            Action Search(Problem searched) => () => Solver.Solve(searched, new SolveOptions { Threads = 1 });
            double[] seconds = Timing.Best(4, Search(problem with { MinDecayRate = 0 }), Search(problem));
            Console.WriteLine($"| {problem.Name} | {Timing.Text(seconds[0])} | {Timing.Text(seconds[1])} | {seconds[1] / seconds[0]:F1} |");
        }
    }

    private static void Compare(string label, Problem[] problems, List<(double J, double Seconds)> peer, List<(Result Result, double Seconds)> ours)
    {
        int[] contested = [.. Enumerable.Range(0, problems.Length).Where(i => ours[i].Result.J is not null || double.IsFinite(peer[i].J))];
        int[] worse = [.. contested.Where(i => !(ours[i].Result.J <= peer[i].J * (1 + 1e-6)))];
        int better = contested.Count(i => ours[i].Result.J < peer[i].J * (1 - 1e-6));

        // Where our J is worse, the ratio counts as 0.
        double[] ratios = [.. contested.Select(i => worse.Contains(i) ? 0 : peer[i].Seconds / ours[i].Seconds)];
        Console.WriteLine(
            $"| {label} | {better} | {contested.Length - better - worse.Length} | {worse.Length}{string.Concat(worse.Select(i => $", {problems[i].Name} ({ours[i].Result.J:G7} against {peer[i].J:G7})"))} | {problems.Length - contested.Length} "
            + $"| {Timing.Text(contested.Select(i => ours[i].Seconds).Median())} | {ratios.Median():F0} | {ratios.LowerQuartile():F0} to {ratios.UpperQuartile():F0} |");
    }

    /// <summary>Like the peer's time, ours leaves out the start of the runtime.</summary>
    private static void WarmUp(Problem[] problems)
    {
        for (long begun = Stopwatch.GetTimestamp(), i = 0; Stopwatch.GetElapsedTime(begun).TotalSeconds < 5; i++)
            Solver.Solve(problems[i % problems.Length], new SolveOptions { Threads = 1, Starts = 8, Seed = 1 });
    }

    public static (Result Result, double Seconds) Time(Problem problem, SolveOptions options)
    {
        long begun = Stopwatch.GetTimestamp();
        return (Solver.Solve(problem, options), Stopwatch.GetElapsedTime(begun).TotalSeconds);
    }

    public static Problem[] Read(string[] paths) => Array.ConvertAll(paths, path =>
        ProblemFiles.Read(path, new ReadOptions()) is var entry && entry.Problem is { } problem ? problem with { Name = entry.Name } : throw new InvalidOperationException(entry.Error));
}
