namespace Gainsmith.Bench.Command;

/// <summary>The whole command on the aircraft, against the least that it can do.</summary>
internal static class StartupBenchmark
{
    private const int Rounds = 15;

    public static void Run(string[] args)
    {
        using var command = new PublishedCommand(args.FirstOrDefault());
        File.Copy(Path.Combine(PublishedCommand.Checkout, "examples", "aircraft.json"), command.PathOf("aircraft.json"));
        string[] lines = ["--version", "solve aircraft.json --in-process", "solve aircraft.json --in-process --json", "solve aircraft.json"];

        // The lines take turns, so that a busy moment hits them alike.
        double[][] rounds = [.. Enumerable.Range(0, Rounds).Select(_ => Array.ConvertAll(lines, line => command.Run(line.Split(' ')).Seconds))];
        double Median(int line) => rounds.Select(round => round[line]).Order().ElementAt(Rounds / 2);

        Console.WriteLine($"| gainsmith | median of {Rounds} (ms) | against --version |");
        Console.WriteLine("| --- | ---: | ---: |");
        foreach (var (i, line) in lines.Index())
            Console.WriteLine($"| `{line}` | {1000 * Median(i):F0} | {Median(i) / Median(0):F2}× |");
    }
}
