using System.Text.Json.Nodes;

namespace Gainsmith.Bench.Command;

/// <summary>A sweep and a fleet of the aircraft against the same problems solved one by one, and at ten times the size.</summary>
internal sealed class StudyBenchmark(PublishedCommand command, string[] mode)
{
    private const int Size = 1000;
    private const double Drift = 0.1;

    private static readonly (int Row, int Column)[] Drifting = [(0, 0), (2, 0), (2, 2), (3, 0), (3, 3)];
    private readonly string _aircraft = File.ReadAllText(Path.Combine(PublishedCommand.Checkout, "examples", "aircraft.json"));

    /// <param name="args">Optionally the published command, and --in-process.</param>
    public static void Run(string[] args)
    {
        using var command = new PublishedCommand(args.FirstOrDefault(word => !word.StartsWith('-')));
        var benchmark = new StudyBenchmark(command, [.. args.Where(word => word.StartsWith('-'))]);
        Console.WriteLine($"| job | one by one (s) | {Size:N0} (s) | share of one by one | worst J over its own | {10 * Size:N0} (s) | time | peak memory (MB) | memory | report of {10 * Size:N0} (MB) |");
        Console.WriteLine("| --- |" + string.Concat(Enumerable.Repeat(" ---: |", 9)));
        benchmark.Sweep();
        benchmark.Fleet();
    }

    private void Sweep()
    {
        File.WriteAllText(command.PathOf("base.json"), _aircraft);
        Compare("sweep", count => ["sweep", "base.json", "--scale", $"R=log:0.01:100:{count}"], "J", (problem, row) => problem["R"] = (double)row["point"]!["R"]!);
    }

    // Each unit has drifted by up to a tenth in five entries of A, and runs on the best gain of the nominal aircraft.
    private void Fleet()
    {
        var nominal = JsonNode.Parse(_aircraft)!;
        nominal["K0"] = Rows(command.Run(["solve", "base.json", "--json", "--in-process"]))[0]["K"]!.DeepClone();
        File.WriteAllText(command.PathOf("base.json"), nominal.ToJsonString());
        var random = new Random(1);
        double[][] units = [.. Enumerable.Range(0, 10 * Size).Select(_ => Array.ConvertAll(Drifting,
            cell => (double)nominal["A"]![cell.Row]![cell.Column]! * (1 + (Drift * ((2 * random.NextDouble()) - 1)))))];

        string[] Arguments(int count)
        {
            string header = "name" + string.Concat(Drifting.Select(cell => $",\"A[{cell.Row + 1},{cell.Column + 1}]\""));
            File.WriteAllLines(command.PathOf("units.csv"), [header, .. units.Take(count).Select((unit, i) => $"{i},{string.Join(',', unit)}")]);
            return ["fleet", "base.json", "--units", "units.csv"];
        }

        Compare("fleet", Arguments, "bestJ", (problem, row) =>
        {
            foreach (var (cell, value) in Drifting.Zip(units[int.Parse((string)row["name"]!, provider: null)]))
                problem["A"]![cell.Row]![cell.Column] = value;
        });
    }

    private void Compare(string job, Func<int, string[]> arguments, string cost, Action<JsonNode, JsonNode> change)
    {
        string[] flags = ["--json", .. mode];
        var small = command.Run([.. arguments(Size), .. flags], watchMemory: true);
        var large = command.Run([.. arguments(10 * Size), .. flags], watchMemory: true);
        command.Run([.. arguments(10 * Size), .. flags, "--report", "report.html"]);
        var rows = Rows(small);
        if (rows.Length != Size || Rows(large).Length != 10 * Size)
            throw new InvalidOperationException($"The {job} lost rows.");

        foreach (var (i, row) in rows.Index())
        {
            var problem = JsonNode.Parse(File.ReadAllText(command.PathOf("base.json")))!;
            change(problem, row);
            File.WriteAllText(command.PathOf($"{i}.json"), problem.ToJsonString());
        }
        var alone = command.Run(["solve", .. rows.Select((_, i) => $"{i}.json"), "--json", .. mode]);
        double worst = rows.Zip(Rows(alone), (row, own) => ((double)row[cost]! / (double)own["J"]!) - 1).Max();

        Console.WriteLine($"| {job} | {alone.Seconds:F2} | {small.Seconds:F2} | {small.Seconds / alone.Seconds:F2} | {worst:0.0e0} | {large.Seconds:F2} | {large.Seconds / small.Seconds:F1}× "
            + $"| {small.Megabytes:F0} → {large.Megabytes:F0} | {large.Megabytes / small.Megabytes:F2}× | {new FileInfo(command.PathOf("report.html")).Length / 1e6:F2} |");
    }

    private static JsonNode[] Rows(Measurement run) => [.. run.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonNode.Parse(line)!)];
}
