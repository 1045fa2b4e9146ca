using System.Globalization;
using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Gainsmith.Cluster.Tests.Harness;

/// <summary>A <c>gainsmith serve</c> with one compute thread, and its HTTP routes.</summary>
internal sealed class Node
{
    private readonly Testbed _bed;
    private readonly string[] _flags;

    public Node(Testbed bed, string[] flags, int? httpPort = null)
    {
        (_bed, _flags, HttpPort) = (bed, flags, httpPort ?? Testbed.FreePorts(3));
        Http = Client(new() { UseProxy = false }, "http");
    }

    public int HttpPort { get; }

    public string Gateway => $"127.0.0.1:{HttpPort + 1}";

    public HttpClient Http { get; set; }

    public Child Process { get; private set; } = null!;

    public HttpClient Client(SocketsHttpHandler handler, string scheme) =>
        _bed.Own(new HttpClient(handler) { BaseAddress = new($"{scheme}://127.0.0.1:{HttpPort}"), Timeout = Wait.Deadline });

    public Child Launch() => Process = _bed.Gainsmith(
        ["serve", "--threads", "1", "--http-port", $"{HttpPort}", "--gateway-port", $"{HttpPort + 1}", "--silo-port", $"{HttpPort + 2}", .. _flags]);

    /// <summary>Starts the node, or starts it again on the same ports, and waits until it is ready.</summary>
    public async Task<Node> StartAsync()
    {
        Launch();
        await Wait.UntilAsync(async () => Process.HasExited
            ? throw new InvalidOperationException($"The node ended: {Process.Errors}{Process.Output}")
            : (await Http.GetAsync("/health/ready")).IsSuccessStatusCode);
        return this;
    }

    public async Task<string> SubmitAsync(JsonObject request)
    {
        using var response = await Http.PostAsJsonAsync("/v1/jobs", request);
        string body = await response.Content.ReadAsStringAsync();
        return (string?)JsonNode.Parse(body)!["id"] ?? throw new InvalidOperationException(body);
    }

    public async Task<JsonNode> GetAsync(string path) => (await Http.GetFromJsonAsync<JsonNode>(path))!;

    public async Task<string> StateAsync(string id) => (string)(await GetAsync($"/v1/jobs/{id}?limit=0"))["state"]!;

    public async Task<bool> IsFinishedAsync(string id) => await StateAsync(id) is not ("queued" or "running");

    public async Task<long> StartsDoneAsync(string id) => (long)(await GetAsync($"/v1/jobs/{id}?limit=0"))["progress"]!["startsDone"]!;

    /// <summary>Waits for the end of a job, and returns it with its results.</summary>
    public async Task<JsonNode> FinishAsync(string id)
    {
        await Wait.UntilAsync(() => IsFinishedAsync(id));
        return await GetAsync($"/v1/jobs/{id}");
    }

    public bool Coordinates(string id) => Process.Output.Contains($"Job {id} is coordinated here", StringComparison.Ordinal);

    /// <summary>The sum of a metric over its labels.</summary>
    public async Task<double> MetricAsync(string name) => (await Http.GetStringAsync("/metrics")).Split('\n')
        .Where(line => line.StartsWith(name + "{", StringComparison.Ordinal) || line.StartsWith(name + " ", StringComparison.Ordinal))
        .Sum(line => double.Parse(line[(line.LastIndexOf(' ') + 1)..], CultureInfo.InvariantCulture));
}
