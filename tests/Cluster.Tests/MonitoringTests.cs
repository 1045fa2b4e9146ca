using System.Text.Json.Nodes;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests;

public sealed class MonitoringTests : IDisposable
{
    private static readonly string Deploy = Path.Join(Testbed.Repository, "deploy");

    private readonly Testbed _bed = new();

    public void Dispose() => _bed.Dispose();

    [Fact]
    public async Task Prometheus_scrapes_the_local_cluster_and_answers_every_query_of_the_dashboard()
    {
        Needs.Programs("bash", "redis-server", "prometheus", "promtool");
        int port = Testbed.FreePorts(8);
        (_bed.Variables["GAINSMITH"], _bed.Variables["GAINSMITH_TOKEN"]) = (_bed.Command, "secret");
        var script = _bed.Start("bash", [Path.Join(Deploy, "local-cluster.sh"), _bed.PathOf("cluster"), $"{port}"]);
        await Wait.UntilAsync(() => script.HasExited ? throw new InvalidOperationException(script.Errors) : script.Lines.Length == 3);
        Node[] nodes = [new(_bed, [], port), new(_bed, [], port + 1)];
        Array.ForEach(nodes, node => node.Http.DefaultRequestHeaders.Authorization = new("Bearer", "secret"));
        var prometheus = new Node(_bed, [], port + 7);
        async Task<JsonArray> QueryAsync(string query) =>
            (await prometheus.GetAsync($"/api/v1/query?query={Uri.EscapeDataString(query)}"))["data"]!["result"]!.AsArray();

        string id = await nodes[0].SubmitAsync(Plants.Solve(Plants.Chain(30), starts: 1_000_000));
        await Wait.UntilAsync(async () => (await QueryAsync("sum by (instance) (rate(gainsmith_starts_total[1m])) > 0")).Count == 2);

        var dashboard = JsonNode.Parse(File.ReadAllText(Path.Join(Deploy, "grafana/dashboards/gainsmith.json")))!;
        var queries = dashboard["panels"]!.AsArray().SelectMany(panel => panel!["targets"]!.AsArray()).Select(target => (string)target!["expr"]!).ToList();
        Assert.NotEmpty(queries);
        foreach (string query in queries)
        {
            await Wait.UntilAsync(
                async () => (await QueryAsync(query.Replace("$__rate_interval", "1m", StringComparison.Ordinal))).Any(series => (string?)series!["value"]![1] != "NaN"),
                query);
        }

        await _bed.Start("promtool", ["check", "config", _bed.PathOf("cluster/prometheus.yml")]).SucceedAsync();
        foreach (var node in nodes)
            await _bed.Start("promtool", ["check", "metrics"], await node.Http.GetStringAsync("/metrics", TestContext.Current.CancellationToken)).SucceedAsync();

        // A job that has ended leaves no series behind.
        await nodes[0].Http.DeleteAsync($"/v1/jobs/{id}", TestContext.Current.CancellationToken);
        await Wait.UntilAsync(async () => await nodes[0].MetricAsync("gainsmith_job_best_cost") + await nodes[1].MetricAsync("gainsmith_job_best_cost") == 0);

        script.Signal("TERM");
        await script.SucceedAsync();
        await Assert.ThrowsAsync<HttpRequestException>(() => nodes[0].GetAsync("/v1/jobs"));
    }

    [Theory]
    [InlineData("check config --syntax-only", "prometheus.yml")]
    [InlineData("check rules", "alerts.yml")]
    [InlineData("test rules", "alerts.test.yml")]
    public async Task Promtool_accepts_the_configuration_the_alerts_and_their_tests(string command, string file)
    {
        Needs.Programs("promtool");
        var promtool = await _bed.Start("promtool", [.. command.Split(' '), Path.Join(Deploy, "prometheus", file)]).SucceedAsync();
        Assert.Contains("SUCCESS", promtool.Output, StringComparison.Ordinal);
    }
}
