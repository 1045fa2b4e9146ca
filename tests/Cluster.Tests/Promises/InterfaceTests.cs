using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests.Promises;

/// <summary>Every command, flag, result field, column, route and metric of a release is still there.</summary>
public partial class InterfaceTests
{
    public static TheoryData<string> Releases => Release.Names;

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task Nothing_that_a_script_could_use_is_gone(string name)
    {
        Slow.OnRequest();
        var release = new Release(name);
        await release.RecordIfAskedAsync(async old => File.WriteAllLines(release.PathOf("interface.txt"), await NamesAsync(old)));

        using var bed = new Testbed();
        Assert.Empty(File.ReadAllLines(release.PathOf("interface.txt")).Except(await NamesAsync(bed)));
    }

    private static async Task<SortedSet<string>> NamesAsync(Testbed bed)
    {
        var node = await bed.SingleNodeAsync();
        var names = new SortedSet<string>(await FlagsAsync(bed, []), StringComparer.Ordinal);
        string id = "";
        foreach (var (key, body) in SampleJobs.Short)
        {
            id = await node.PostAsync(key, body);
            names.UnionWith(Fields($"field {key}", await node.FinishAsync(id)));
            string table = bed.PathOf($"{key}.csv"), trace = bed.PathOf($"{key}-trace.csv");
            await bed.Gainsmith("jobs", "wait", id, "--cluster", node.Gateway, "--out", table, "--trace", trace).EndAsync();
            names.UnionWith([$"columns {key} {File.ReadLines(table).First()}", $"columns trace {File.ReadLines(trace).First()}"]);
        }

        string plant = bed.Write("plant.json", """{"A": 1, "B": 1, "K0": -2, "upper": -3}""");
        names.UnionWith(Fields("field check", JsonNode.Parse((await bed.Gainsmith("check", plant, "--json").EndAsync()).Output)));
        names.UnionWith(Fields("field list", await node.GetAsync("/v1/jobs")));
        names.UnionWith(await MetricsAsync(node));
        names.UnionWith(await RoutesAsync(node, id));
        return names;
    }

    /// <summary>The options in the help of a command and of those below it.</summary>
    private static async Task<List<string>> FlagsAsync(Testbed bed, string[] command)
    {
        string[] help = (await bed.Gainsmith([.. command, "--help"]).SucceedAsync()).Output.Split("Examples:")[0].Split("Commands:");
        List<string> flags = [.. Option().Matches(help[0]).Select(match => string.Join(' ', ["flag", .. command, match.Groups[1].Value]))];
        foreach (Match below in Subcommand().Matches(help.ElementAtOrDefault(1) ?? ""))
            flags.AddRange(await FlagsAsync(bed, [.. command, below.Groups[1].Value]));
        return flags;
    }

    /// <summary>Some metrics exist only while a job runs.</summary>
    private static async Task<IEnumerable<string>> MetricsAsync(Node node)
    {
        await node.PostAsync("endless", $$$"""{"problem": { {{{SampleJobs.Plant}}} }, "options": {"starts": 1000000}}""");
        await Wait.UntilAsync(async () => await node.MetricAsync("gainsmith_job_best_cost") > 0);
        return Metric().Matches(await node.Http.GetStringAsync("/metrics")).Select(match => $"metric {match.Groups[1]}");
    }

    /// <summary>The routes of the OpenAPI document that the node answers. Deleting the job comes last.</summary>
    private static async Task<List<string>> RoutesAsync(Node node, string id)
    {
        var listed = from path in (await node.GetAsync("/openapi/v1.json"))["paths"]!.AsObject()
                     from operation in path.Value!.AsObject()
                     where operation.Key is "get" or "post" or "delete"
                     select (Method: operation.Key.ToUpperInvariant(), Path: path.Key);
        List<string> routes = [];
        foreach (var (method, path) in listed.Append((Method: "GET", Path: "/")).OrderBy(route => route.Method == "DELETE"))
        {
            using var request = new HttpRequestMessage(new(method), path.Replace("{id}", id, StringComparison.Ordinal));
            using var response = await node.Http.SendAsync(request);
            if (response.StatusCode is not (HttpStatusCode.NotFound or HttpStatusCode.MethodNotAllowed))
                routes.Add($"route {method} {path}");
        }
        return routes;
    }

    /// <summary>The path of each field. Which sources of starts reach a minimum is up to the search.</summary>
    private static IEnumerable<string> Fields(string path, JsonNode? value) => value switch
    {
        JsonObject fields when !path.EndsWith(".sources", StringComparison.Ordinal) =>
            fields.SelectMany(field => Fields($"{path}.{field.Key}", field.Value)),
        JsonArray { Count: > 0 } items when items[0] is JsonObject => items.SelectMany(item => Fields($"{path}[]", item)),
        JsonArray { Count: 0 } => [],
        _ => [path],
    };

    [GeneratedRegex(@"^  (?:-\S+, )*(--[a-z-]+)", RegexOptions.Multiline)]
    private static partial Regex Option();

    [GeneratedRegex(@"^  ([a-z]+) ", RegexOptions.Multiline)]
    private static partial Regex Subcommand();

    [GeneratedRegex(@"^# TYPE (gainsmith_\w+ \w+)", RegexOptions.Multiline)]
    private static partial Regex Metric();
}
