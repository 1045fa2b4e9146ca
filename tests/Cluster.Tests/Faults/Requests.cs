using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests.Faults;

internal static class Requests
{
    /// <summary>For dx/dt = x + u, the Riccati equation gives J = 1 + √2.</summary>
    public static JsonObject Scalar => new() { ["name"] = "scalar", ["A"] = 1, ["B"] = 1 };

    public static JsonObject Short => Plants.Solve(Scalar, 1);

    public static JsonObject Endless => Plants.Solve(Plants.Chain(30), 1_000_000);

    public static async Task<string> SolveAsync(this Node node)
    {
        string id = await node.SubmitAsync(Short);
        await node.AssertSolvedAsync(id);
        return id;
    }

    public static async Task AssertSolvedAsync(this Node node, string id) =>
        Assert.Equal(1 + Math.Sqrt(2), (double)(await node.FinishAsync(id))["results"]![0]!["J"]!, 9);

    public static Task<HttpResponseMessage> PostAsync(this Node node, JsonObject request) =>
        node.Http.PostAsJsonAsync("/v1/jobs", request);

    public static async Task DeleteAsync(this Node node, string id) =>
        Assert.Equal(204, (int)(await node.Http.DeleteAsync($"/v1/jobs/{id}")).StatusCode);

    public static async Task<JsonNode[]> ListAsync(this Node node) =>
        [.. (await node.GetAsync("/v1/jobs"))["jobs"]!.AsArray().OfType<JsonNode>()];

    public static async Task<bool> IsReadyAsync(this Node node) => (await node.Http.GetAsync("/health/ready")).IsSuccessStatusCode;

    public static async Task AssertRefusedAsync(this Task<HttpResponseMessage> request, int status, string cause)
    {
        using var response = await request;
        string body = await response.Content.ReadAsStringAsync();
        Assert.Contains(cause, body, StringComparison.Ordinal);
        Assert.Equal(status, (int)response.StatusCode);
    }

    /// <summary>The process ends with exit code 4, and its last word is one line with the cause.</summary>
    public static async Task AssertEndsAsync(this Child process, string cause)
    {
        await process.EndAsync();
        Assert.Contains(cause, process.Errors.TrimEnd().Split('\n')[^1], StringComparison.Ordinal);
        Assert.DoesNotContain("   at ", process.Errors, StringComparison.Ordinal);
        Assert.Equal(4, process.ExitCode);
    }
}
