using System.Text.Json.Nodes;

namespace Gainsmith.Command.Tests;

/// <summary>The mode that serves the clients, without them. <c>.ci/clients</c> tests it with them.</summary>
public sealed class PipeTests : Workspace
{
    private const string Endless = "solve aircraft.json --starts 1000000 --json";

    [Fact]
    public void Each_request_gets_its_rows_its_notices_and_its_exit_code()
    {
        // With A = 2, B = 1, Q = 5 and R = 1, S = 5 solves the Riccati equation.
        string packed = Convert.ToBase64String(BitConverter.GetBytes(2.0));
        string plant = $$"""{"plant": {"A": {"$shape": [1, 1], "$doubles": "{{packed}}"}, "B": 1, "Q": 5} }""";
        Write("requests", Request("solve plant --strats 1") + Request("solve plant --json --cost-matrix", plant));
        using var running = Start($"pipe 1 requests {Environment.ProcessId}");
        AwaitEvent(running, "exit");
        AwaitEvent(running, "exit");
        File.Delete(PathOf("requests"));
        JsonNode[] events = running.Finish().Exits(0).Rows;

        Assert.Equal("--time-limit", events[0]["options"]!["solve"]!.Text("time_limit"));
        Assert.Contains("Did you mean --starts?", events[1].Text("notice"), StringComparison.Ordinal);
        Assert.Equal([2, 0], Named(events, "exit").Select(code => (int)code));
        JsonNode row = Assert.Single(Named(events, "row"));
        Assert.Equal(-5, row.Gain(), 1e-13);
        Assert.Equal(5, (double)row["S"]![0]![0]!, 1e-13);
    }

    [Fact]
    public void A_cancel_stops_the_search_and_gives_its_row()
    {
        Write("requests", Request(Endless));
        using var running = Start($"pipe 1 requests {Environment.ProcessId}");
        AwaitEvent(running, "progress");
        File.AppendAllText(PathOf("requests"), "\"cancel\"\n");
        AwaitEvent(running, "exit");
        File.Delete(PathOf("requests"));
        JsonNode[] events = running.Finish().Exits(0).Rows;

        Assert.Equal("stopped", Assert.Single(Named(events, "row")).Text("status"));
        Assert.Equal(130, events[^1].Number("exit"));
    }

    [Fact]
    public void The_process_ends_with_its_input() =>
        Assert.DoesNotContain("converged", Run("pipe 1", Request(Endless)).Exits(0).Output, StringComparison.Ordinal);

    [Fact]
    public void Another_protocol_is_refused() => Run("pipe 2").IsRefusal("protocol 1");

    private static IEnumerable<JsonNode> Named(JsonNode[] events, string name) =>
        events.Select(line => line[name]).OfType<JsonNode>();

    private static void AwaitEvent(Running running, string name)
    {
        while (JsonNode.Parse(running.AwaitLine())![name] is null)
            continue;
    }

    private string Request(string line, string inputs = "{}") => new JsonObject
    {
        ["arguments"] = new JsonArray([.. line.Split(' ').Select(word => (JsonNode)word)]),
        ["inputs"] = JsonNode.Parse(inputs),
        ["directory"] = PathOf(""),
    }.ToJsonString() + "\n";
}
