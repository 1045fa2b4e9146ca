using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests.Faults;

/// <summary>
/// A node whose heap is no larger than docs/http.md asks for answers every request within its --max-job-size.
/// </summary>
public sealed class LargeRequestTests
{
    private const int MaxJobSize = 16, Megabyte = 1 << 20;
    private const long Heap = (100 + (10L * MaxJobSize)) * Megabyte;
    private const string Scalar = """{"A":-1,"B":1}""";

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Jobs_past_the_limit_are_refused_within_the_heap_even_all_at_once()
    {
        Slow.OnRequest();
        using var bed = new Testbed();
        var node = await StartAsync(bed);
        string[] bodies =
        [
            $$"""{"problems":[{{Filling(Plant(500))}}]}""",
            $$"""{"problems":[{{Filling(Scalar)}}]}""",
            $$"""{"problem":{{Plant(2800)}}}""",
            $$$"""{"problem":{"A":-1,"B":[{{{Filling("1")}}}]}}""",
            $$$"""{"problem":{"A":-1,"B":1,"models":[{{{Filling("{}")}}}]}}""",
            $$$"""{"problem":{"A":-1,"B":1,"states":"{{{Filling("x")}}}"}}""",
            $$"""{"kind":"fleet","problem":{{Scalar}},"units":[{{Filling("""{"name":"u","A[1,1]":1}""")}}]}""",

            // Short bodies, which stand for much.
            $$"""{"problems":[{{Repeat("""{"A":"eye(600)","B":"ones(600,1)","Q":1,"X0":1}""", 100)}}]}""",
            $$"""{"kind":"sweep","problem":{{Scalar}},"scale":[{{Repeat("\"R=lin:1:2:100000\"", 1000)}}]}""",
        ];

        var answers = await Task.WhenAll(bodies.Select((body, i) => PostAsync(node, body, chunked: i % 2 == 0)));

        Assert.All(answers, answer =>
        {
            Assert.Equal(HttpStatusCode.RequestEntityTooLarge, answer.Status);
            Assert.Contains("--max-job-size", (string?)answer.Body["detail"], StringComparison.Ordinal);
        });
    }

    [Fact]
    public async Task Jobs_just_within_the_limit_are_accepted_within_the_heap()
    {
        Slow.OnRequest();
        using var bed = new Testbed();
        var node = await StartAsync(bed);

        // Each entry of a matrix is stored as 8 bytes in base 64, so that these take 98 % of the limit.
        string body =
            $$"""{"problems":[{{Repeat(Plant(100), (int)(0.98 * MaxJobSize * Megabyte / ((10_200 * 32 / 3) + 500)))}}]}""";
        foreach (bool chunked in (bool[])[false, true])
        {
            var (status, answer) = await PostAsync(node, body, chunked);
            Assert.Equal(HttpStatusCode.Accepted, status);
            Assert.Equal(HttpStatusCode.NoContent,
                (await node.Http.DeleteAsync($"/v1/jobs/{answer["id"]}", Token)).StatusCode);
        }
    }

    [Fact]
    public async Task Body_of_unknown_length_is_refused_where_it_passes_the_limit()
    {
        using var bed = new Testbed();
        var node = await bed.SingleNodeAsync("--max-job-size", "1");
        string body = $$"""{"problem":{{Scalar}}}""";

        Assert.Equal(HttpStatusCode.RequestEntityTooLarge,
            (await PostAsync(node, body.PadRight(Megabyte + 1), chunked: true)).Status);
        Assert.Equal(HttpStatusCode.Accepted, (await PostAsync(node, body.PadRight(Megabyte), chunked: false)).Status);
    }

    private static Task<Node> StartAsync(Testbed bed)
    {
        bed.Variables["DOTNET_GCHeapHardLimit"] = $"{Heap:X}";
        return bed.SingleNodeAsync("--max-job-size", $"{MaxJobSize}");
    }

    private static string Repeat(string item, int count) => string.Join(',', Enumerable.Repeat(item, count));

    /// <summary>Nearly as many as a body can hold.</summary>
    private static string Filling(string item) => Repeat(item, (int)(0.99 * MaxJobSize * Megabyte / (item.Length + 1)));

    private static string Plant(int states) =>
        $$"""{"A":[{{Repeat($"[{Repeat("0", states)}]", states)}}],"B":[{{Repeat("1", states)}}],"C":[{{Repeat("1", states)}}]}""";

    private static async Task<(HttpStatusCode Status, JsonNode Body)> PostAsync(Node node, string body, bool chunked)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, "/v1/jobs")
        {
            Content = new StringContent(body, Encoding.UTF8, "application/json"),
            Headers = { TransferEncodingChunked = chunked },
        };
        using var response = await node.Http.SendAsync(request, Token);
        return (response.StatusCode, JsonNode.Parse(await response.Content.ReadAsStringAsync(Token))!);
    }
}
