using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests;

public sealed class MonitoringTests : IDisposable
{
    private static readonly string Deploy = Path.Join(Testbed.Repository, "deploy");
    private static readonly string Alerts = File.ReadAllText(Path.Join(Deploy, "prometheus/alerts.yml"));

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
        // Without TLS there is no certificate to report.
        Assert.Empty(await QueryAsync(queries.Single(query => query.Contains("certificate", StringComparison.Ordinal))));
        foreach (string query in queries.Where(query => !query.Contains("certificate", StringComparison.Ordinal)))
        {
            await Wait.UntilAsync(
                async () => (await QueryAsync(query.Replace("$__rate_interval", "1m", StringComparison.Ordinal))).Any(series => (string?)series!["value"]![1] != "NaN"),
                query);
        }

        // The tests of the alerts make up their series, so they would pass with a name that no node reports.
        foreach (string metric in Names(Alerts, @"gainsmith_(?!certificate)\w+"))
            await Wait.UntilAsync(async () => (await QueryAsync($"{metric}{{job='gainsmith'}}")).Count > 0, metric);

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
    [InlineData("check config --syntax-only", "kubernetes.yml")]
    [InlineData("check rules", "alerts.yml")]
    [InlineData("test rules", "alerts.test.yml")]
    public async Task Promtool_accepts_the_configuration_the_alerts_and_their_tests(string command, string file)
    {
        Needs.Programs("promtool");
        var promtool = await _bed.Start("promtool", [.. command.Split(' '), Path.Join(Deploy, "prometheus", file)]).SucceedAsync();
        Assert.Contains("SUCCESS", promtool.Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("deploy/prometheus/alerts.test.yml")]
    [InlineData("docs/runbook.md")]
    public void Every_alert_has_a_test_and_an_entry_in_the_runbook(string file)
    {
        const string Alert = @"Gainsmith[A-Z]\w+";
        Assert.Equal(Names(Alerts, Alert), Names(File.ReadAllText(Path.Join(Testbed.Repository, file)), Alert));
    }

    [Theory]
    [InlineData("prometheus/alerts.yml")]
    [InlineData("grafana/dashboards/gainsmith.json")]
    public void Every_query_keeps_to_its_own_cluster(string file) =>
        Assert.Empty(Names(File.ReadAllText(Path.Join(Deploy, file)), @"gainsmith_\w+\b(?!\{job=\\?""gainsmith\\?"")"));

    private static string[] Names(string text, string pattern) =>
        [.. Regex.Matches(text, pattern).Select(match => match.Value).Distinct().Order()];
}
