using System.Text.Json.Nodes;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests.Promises;

/// <summary>Each kind of file that <c>--out</c> of a release wrote serves this version as <c>--gain</c> and <c>--previous</c>.</summary>
public class ResultFileTests
{
    private static readonly string[] Extensions = ["json", "jsonl", "csv", "mat", "npz", "m", "h"];

    public static TheoryData<string> Releases => Release.Names;

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task Result_files_give_their_gains(string name)
    {
        var release = new Release(name);
        await release.RecordIfAskedAsync(async old =>
        {
            foreach (string extension in Extensions)
            {
                await RunAsync(old, ["solve", Plant(old), "--out", release.PathOf($"gain.{extension}")]);
                await RunAsync(old, ["fleet", .. Fleet(old), "--out", release.PathOf($"fleet.{extension}")]);
            }
        });

        using var bed = new Testbed();
        string plant = Plant(bed);
        string[] fleet = Fleet(bed);
        foreach (string extension in Extensions)
        {
            var check = RunAsync(bed, ["check", plant, "--gain", release.PathOf($"gain.{extension}")]);
            var units = await RunAsync(bed, ["fleet", .. fleet, "--previous", release.PathOf($"fleet.{extension}")]);

            // The second example of Cheng et al., and the scalar Riccati equation for a = 1 and a = 2.
            Assert.Equal(12.8281, (double)(await check)[0]["J"]!, 1e-4);
            Assert.Equal(["keep", "keep"], units.Select(unit => (string?)unit["action"]));
            Assert.Equal(1 + Math.Sqrt(2), (double)units[0]["currentJ"]!, 1e-9);
            Assert.Equal(2 + Math.Sqrt(5), (double)units[1]["currentJ"]!, 1e-9);
        }
    }

    private static string Plant(Testbed bed) =>
        bed.Write("plant.json", $$"""{ {{SampleJobs.Plant}}, "structure": "diagonal", "feedback": "negative" }""");

    private static string[] Fleet(Testbed bed) =>
        [bed.Write("unit.json", """{"A": 1, "B": 1}"""), "--units", bed.Write("units.csv", "name,\"A[1,1]\"\nslow,1\nfast,2\n")];

    private static async Task<JsonNode[]> RunAsync(Testbed bed, string[] arguments) =>
        [.. (await bed.Gainsmith([.. arguments, "--json", "--in-process"]).SucceedAsync()).Lines.Select(line => JsonNode.Parse(line)!)];
}
