using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Gainsmith.Client.Tuning;
using Gainsmith.Formats;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Command.Tests;

/// <summary>Asks a tuning server what its page would.</summary>
internal sealed class TuneClient : IAsyncDisposable
{
    public const string Unchanged = """{"values": {}, "switched": []}""";

    private readonly Func<Task> _end;

    private TuneClient(string address, Func<Task> end)
    {
        Http = new(new SocketsHttpHandler { UseProxy = false, MaxResponseDrainSize = 0 })
        {
            BaseAddress = new(address),
            Timeout = TimeSpan.FromMinutes(3),
        };
        _end = end;
    }

    public HttpClient Http { get; }

    public JsonNode Setup { get; private set; } = new JsonObject();

    public IEnumerable<JsonNode> Knobs =>
        Setup["controls"]!["groups"]!.AsArray().SelectMany(group => group!["knobs"]!.AsArray())!;

    public static async Task<TuneClient> ConnectAsync(string address, Func<Task>? end = null)
    {
        var client = new TuneClient(address, end ?? (() => Task.CompletedTask));
        client.Setup = JsonNode.Parse(await client.Http.GetStringAsync("setup"))!;
        return client;
    }

    /// <summary>Serves a problem from this process, which is far quicker than starting the command.</summary>
    public static async Task<TuneClient> HostAsync(string path, SolveOptions? options = null)
    {
        JobEntry entry = ProblemFiles.ReadWithSources(path, new()).Entry;
        var stop = new CancellationTokenSource();
        var address = new TaskCompletionSource<string>(TaskCreationOptions.RunContinuationsAsynchronously);
        var designer = new Designer(Job.Solving([entry], options ?? new()), new(entry.Problem!, holdStep: null));
        var routes = new TuneRoutes(designer, new(Path.GetDirectoryName(path)!, entry.Name, flags: ""),
            headline: "", stop.Token);
        Task serving = TuneServer.RunAsync(0, routes, address.SetResult, stop.Token);
        await await Task.WhenAny(serving, address.Task);
        return await ConnectAsync(await address.Task, async () =>
        {
            await stop.CancelAsync();
            await serving;
            designer.Dispose();
            stop.Dispose();
        });
    }

    /// <summary>Returns as soon as the first line of the answer has come.</summary>
    public async Task<HttpResponseMessage> BeginAsync(string route, string changes, params (string Key, JsonNode? Value)[] more)
    {
        var body = new JsonObject { ["run"] = Setup.Text("run"), ["changes"] = JsonNode.Parse(changes) };
        foreach (var (key, value) in more)
            body[key] = value;
        using var request = new HttpRequestMessage(HttpMethod.Post, route) { Content = JsonContent.Create(body) };
        return await Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
    }

    /// <summary>The last line of the answer.</summary>
    public async Task<JsonNode> AskAsync(HttpStatusCode status, string route, string changes, params (string, JsonNode?)[] more)
    {
        using var response = await BeginAsync(route, changes, more);
        string text = await response.Content.ReadAsStringAsync().WaitAsync(Http.Timeout);
        Assert.True(status == response.StatusCode, $"{response.StatusCode}: {text[..Math.Min(text.Length, 500)]}");
        return Lines.Parse(text)[^1];
    }

    public async Task<JsonNode> DesignAsync(string changes, string? pinned = null)
    {
        JsonNode line = await AskAsync(HttpStatusCode.OK, "design", changes, ("pinned", JsonNode.Parse(pinned ?? "null")));
        return line["design"] ?? throw new InvalidOperationException(line.ToJsonString());
    }

    /// <summary>What the page is told.</summary>
    public async Task<string> SaveAsync(string route, string name, string changes, params (string, JsonNode?)[] more) =>
        string.Join('\n', (await AskAsync(HttpStatusCode.OK, route, changes, [("name", name), .. more]))["notices"]!.AsArray());

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        await _end();
    }
}
