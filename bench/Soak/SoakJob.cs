using System.Text.Json.Nodes;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Bench.Soak;

/// <summary>A request, and the results of the same job in one process.</summary>
internal sealed record SoakJob(JsonObject Request, string[] Expected)
{
    private static readonly string[] Kinds = ["solve", "sweep", "fleet"];

    /// <summary>Solves, sweeps and fleets in turn, each of a few seconds and with results of its own.</summary>
    public static async Task<SoakJob> CreateAsync(Testbed bed, int number, Random random)
    {
        string kind = Kinds[number % Kinds.Length];
        int states = 2 * random.Next(10, 16), seed = random.Next(1, 1000);
        // More rows than one stored page holds.
        int rows = kind == "solve" ? 1 : random.Next(33, 70);
        int starts = random.Next(400, 1200) / rows;
        var plant = Plants.Chain(states);
        var request = Plants.Solve(plant, starts);
        (request["kind"], request["options"]!["seed"]) = (kind, seed);
        List<string> arguments = [kind, bed.Write(plant), "--starts", $"{starts}", "--seed", $"{seed}", "--json", "--in-process"];

        if (kind == "sweep")
        {
            string axis = $"R=log:0.1:10:{rows}";
            request["scale"] = axis;
            arguments.AddRange(["--scale", axis]);
        }
        if (kind == "fleet")
        {
            string entry = $"A[{(states / 2) + 1},1]";
            var units = Enumerable.Range(1, rows).Select(i => (Name: $"unit {i}", Value: -2 - random.NextDouble())).ToList();
            request["units"] = new JsonArray(
                [.. units.Select(unit => new JsonObject { ["name"] = unit.Name, [entry] = unit.Value })]);
            string table = $"name,\"{entry}\"\n" + string.Concat(units.Select(unit => $"{unit.Name},{unit.Value:R}\n"));
            arguments.AddRange(["--units", bed.Write("units.csv", table)]);
        }

        string[] expected = Comparable(await bed.Gainsmith(arguments).SucceedAsync());
        return expected.Length == rows
            ? new(request, expected)
            : throw new InvalidOperationException($"A {kind} of {rows} rows gave {expected.Length}.");
    }

    public bool IsPrintedBy(Child command) => Comparable(command).SequenceEqual(Expected);

    public bool HasResults(JsonArray results) => Comparable(results).SequenceEqual(Expected);

    private static string[] Comparable(Child command) => Comparable(command.Lines.Select(line => JsonNode.Parse(line)));

    /// <summary>Results as text, without the one field that differs from run to run.</summary>
    private static string[] Comparable(IEnumerable<JsonNode?> results) => [.. results.Select(result =>
    {
        var copy = result!.DeepClone().AsObject();
        copy.Remove("solveSeconds");
        return copy.ToJsonString();
    })];
}
