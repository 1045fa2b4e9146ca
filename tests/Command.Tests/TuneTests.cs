using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Gainsmith.Formats;
using static System.Net.HttpStatusCode;
using static Gainsmith.Command.Tests.TuneClient;

namespace Gainsmith.Command.Tests;

public sealed class TuneTests : Workspace
{
    private const string Lags = """ "num": [1], "den": [1, 3, 3, 1], "controller": "pi" """;
    private const string Sampled = """ "A": [[0.9, 0.1], [-0.1, 0.9]], "B": [0, 0.1], "sampleTime": 0.1 """;
    private const string Spring = """ "A": [[0, 1], [-1, -0.2]], "B": [0, 1] """;

    private static CancellationToken Stop => TestContext.Current.CancellationToken;

    /// <summary>A problem, changes on the page, and the same changes as a user would write them into the file.</summary>
    private static (string Problem, string Values, string Switched, string Edited)[] Kinds =>
    [
        (Spring, """ "Q": 2, "Q[1,1]": 5, "minDamping": 0.9 """, "", $$"""{{Spring}}, "Q": [10, 2], "minDamping": 0.9"""),
        ($$"""{{Spring}}, "Q": [[1, 0.5], [0.5, 1]], "N": [0.25, 0.5]""", """ "Q[2,2]": 0.25, "R[1,1]": 16 """, "",
            $$"""{{Spring}}, "Q": [[1, 0.25], [0.25, 0.25]], "R": 16, "N": [1, 1]"""),
        ($$"""{{Sampled}}, "structure": [0, 1], "fixed": [null, 0.1]""", "", "0",
            $$"""{{Sampled}}, "fixed": [null, 0.1]"""),
        ($$"""{{Spring}}, "constraints": [{"terms": [{"right": [[1], [-1]]}], "equals": 0}]""", """ "R[1,1]": 3 """, "",
            $$"""{{Spring}}, "constraints": [{"terms": [{"right": [[1], [-1]]}], "equals": 0}], "R": 3"""),
        ($$"""{{Spring}}, "B1": [0, 1], "C1": [[1, 0], [0, 0]], "D1": [0, 1], "D11": [0.5, 0], "norm": "hinf", "lower": -3""",
            """ "z1": 4, "z2": 0.25 """, "0",
            $$"""{{Spring}}, "B1": [0, 1], "C1": [[2, 0], [0, 0]], "D1": [0, 0.5], "D11": [1, 0], "norm": "hinf", "lower": -3, "structure": [0, 1]"""),
        ($$"""{{Spring}}, "C1": [[1, 0], [0, 1]], "D1": [0, 1]""", """ "R[1,1]": 9 """, "",
            $$"""{{Spring}}, "C1": [[1, 0], [0, 1]], "D1": [0, 3]"""),
        (""" "B": 1, "R": 5, "models": [{"A": 1, "Q": 2}, {"A": 2}]""", """ "Q[1,1]": 3, "R[1,1]": 2, "models[2].weight": 4 """, "",
            """ "B": 1, "R": 2, "models": [{"A": 1, "Q": 6}, {"A": 2, "Q": 3, "weight": 4}]"""),
        (""" "A": 1, "B": 1, "noise": 0.1, "controller": {"order": 1}""", """ "noise[1,1]": 0.5 """, "",
            """ "A": 1, "B": 1, "noise": 0.5, "controller": {"order": 1}"""),

        // What a problem only implies stays as it is when something else changes.
        (Lags, """ "R[1,1]": 0.1 """, "", $$"""{{Lags}}, "R": 0.1, "loadStep": 1, "maxSensitivity": 1.6"""),
        ($$"""{{Lags}}, "R": 1, "delay": 0.5""", """ "loadStep[1,1]": 3 """, "",
            $$"""{{Lags}}, "delay": 0.5, "loadStep": 3, "setpointStep": 1"""),
        ($$"""{{Lags}}, "maxSensitivity": 1.2""", """ "maxSensitivity": null """, "", $$"""{{Lags}}, "R": 1"""),
    ];

    [Fact]
    public async Task A_shown_design_is_what_solve_gives_for_the_saved_problem_and_for_the_file_edited_by_hand()
    {
        List<JsonNode> shown = [];
        foreach (var (i, (problem, values, switched, edited)) in Kinds.Index())
        {
            Write($"given{i}.json", $"{{{problem}}}");
            Write($"edited{i}.json", $"{{{edited}}}");
            await using var tune = await HostAsync(PathOf($"given{i}.json"), new() { Starts = 4 });
            string changes = $$"""{"values": {{{values}}}, "switched": [{{switched}}]}""";
            shown.Add(await tune.DesignAsync(changes, pinned: Unchanged));
            await tune.SaveAsync("problem", $"saved{i}.json", changes);
        }

        string files = string.Join(' ', shown.Select((_, i) => $"saved{i}.json edited{i}.json"));
        var solved = Run($"solve {files} --starts 4 --json --in-process").Exits(0).Rows.Chunk(2);
        Assert.All(shown.Zip(solved), pair =>
        {
            Assert.NotNull(pair.First["pinnedK"]);
            Assert.All(pair.Second, result => AssertSame(pair.First, result));
        });
    }

    [Fact]
    public async Task Flags_go_into_the_saved_problem_or_the_command_that_solves_it_and_Ctrl_C_ends_cleanly()
    {
        Write("weights.json", """{"R": 3}""");
        using var running = Start(
            "tune aircraft.json --no-browser --with weights.json --full-state --ignore K0 --feedback negative "
            + "--discretize 0.1 --seed 7 --starts 3");
        await using var tune = await ConnectAsync(running.AwaitLine());
        const string Changes = """{"values": {"Q[1,1]": 0.3}, "switched": [1, 6]}""";
        JsonNode design = await tune.DesignAsync(Changes);
        string solve = (await tune.SaveAsync("problem", "saved.json", Changes)).Split("gainsmith ")[^1];
        await tune.SaveAsync("controller", "page.h", Changes, ("j", design.Number("j")));

        Assert.Equal("solve saved.json --discretize 0.1 --starts 3 --seed 7", solve);
        AssertSame(design, Run($"{solve} --json --in-process --out command.h").Exits(0).Rows[0]);
        Assert.Equal(Read("command.h"), Read("page.h"));
        Assert.Contains("\"R\": [3, 3]", Read("saved.json"));
        Assert.Equal(4, design["k"]![0]!.AsArray().Count);

        int port = tune.Http.BaseAddress!.Port;
        Assert.Contains($"Port {port} is in use", Run($"tune aircraft.json --no-browser --port {port}").Exits(2).Error);
        running.Signal(Running.CtrlC);
        running.Finish().Exits(0);
    }

    [Fact]
    public async Task A_search_tells_of_its_progress_and_ends_when_the_page_hangs_up_for_a_newer_change()
    {
        await using var tune = await HostAsync(PathOf("aircraft.json"), new() { Starts = 1_000_000, Threads = 1 });
        using (var older = await tune.BeginAsync("design", """{"values": {"minPhaseMargin": 85}, "switched": []}"""))
        {
            using var lines = new StreamReader(await older.Content.ReadAsStreamAsync(Stop));
            while (!JsonNode.Parse((await lines.ReadLineAsync(Stop))!)!.Text("progress").Contains("start"))
                continue;
        }

        // One search runs at a time, and the older one would take hours.
        JsonNode newer = await tune.DesignAsync("""{"values": {"minDamping": 2}, "switched": []}""");
        Assert.Contains("minDamping is 2", newer.Text("verdict"));
    }

    [Fact]
    public async Task A_design_without_a_gain_shows_its_status_and_message_and_has_no_controller_to_save()
    {
        Write("unstable.json", Scalar);
        await using var tune = await HostAsync(PathOf("unstable.json"));
        const string Off = """{"values": {}, "switched": [0]}""";
        JsonNode design = await tune.DesignAsync(Off, pinned: Unchanged);

        Assert.Null(design["k"]);
        Assert.Matches("(?s)>infeasible<.*callout bad", design.Text("verdict"));
        Assert.Equal(-1 - Math.Sqrt(2), (double)design["pinnedK"]![0]![0]!, 1e-9);
        Assert.Contains("no gain", (await tune.AskAsync(UnprocessableEntity, "controller", Off, ("name", "gain.h"))).Text("error"));
        Assert.Empty(Files("gain*"));
    }

    [Fact]
    public async Task Only_what_the_problem_can_have_is_offered()
    {
        Write("held.json", $$"""{{{Lags}}, "delay": 1, "fixed": [null, 0.1], "lower": 0.01}""");
        await using var tune = await HostAsync(PathOf("held.json"));

        Assert.Equal(
            "Qy[1,1]=1 R[1,1]=0 loadStep[1,1]=1 setpointStep[1,1]=0 minDecayRate= maxSensitivity=1.6 minGainMargin= minPhaseMargin=",
            string.Join(' ', tune.Knobs.Where(knob => knob["refusal"] is null).Select(knob => $"{knob["name"]}={knob["value"]}")));
        Assert.Equal(
            ["Its bounds do not allow 0.", "It is fixed at 0.1."],
            tune.Setup["controls"]!["rows"]![0]!["entries"]!.AsArray().Select(entry => entry!.Text("held")));
    }

    [Fact]
    public async Task A_controller_is_saved_in_each_format_and_its_code_needs_a_sample_time()
    {
        await using var tune = await HostAsync(PathOf("pi.json"), new() { Starts = 2 });
        JsonNode design = await tune.DesignAsync(Unchanged);
        double j = design.Number("j");
        async Task<string> RefusalAsync(double shown, double? step) =>
            (await tune.AskAsync(UnprocessableEntity, "controller", Unchanged, ("name", "gain.h"), ("j", shown), ("sampleTime", step)))
                .Text("error");

        Assert.Contains("needs a sample time", await RefusalAsync(j, null));
        Assert.Contains("positive", await RefusalAsync(j, -1));
        Assert.Contains("no longer the one", await RefusalAsync(2 * j, 0.5));
        Assert.Empty(Files("gain*"));
        Assert.Contains(
            "the loop is stable", await tune.SaveAsync("controller", "gain.h", Unchanged, ("j", j), ("sampleTime", 0.5)));
        foreach (string name in (string[])["gain.json", "gain.jsonl", "gain.csv", "gain.mat", "gain.npz", "gain.m", "gain.h"])
        {
            await tune.SaveAsync("controller", name, Unchanged, ("j", j), ("sampleTime", 0.5));
            var gain = GainFiles.Read(
                PathOf(name), ProblemFiles.ReadWithSources(PathOf("pi.json"), new()).Entry.Problem!, new());
            Assert.Equal((double)design["k"]![0]![1]!, gain[0, 1]);
        }
        await tune.SaveAsync("controller", "gain.html", Unchanged, ("j", j));
        Assert.Contains("<h3>Step responses</h3>", Read("gain.html"));
    }

    [Fact]
    public async Task Saving_replaces_only_files_that_it_wrote_and_stays_in_its_folder()
    {
        string input = Read("aircraft.json");
        Write("aircraft-tuned.json", "earlier");
        await using var tune = await HostAsync(PathOf("aircraft.json"));
        Assert.Equal("aircraft-tuned2", tune.Setup.Text("fileName"));
        await tune.SaveAsync("problem", "new.json", Unchanged);
        await tune.SaveAsync("problem", "new.json", """{"values": {"R": 2}, "switched": []}""");
        Assert.Contains("\"R\": [2, 2]", Read("new.json"));
        Write("new.json", "edited since");
        File.SetLastWriteTimeUtc(PathOf("new.json"), DateTime.UtcNow.AddMinutes(1));

        string[] taken = ["aircraft.json", "aircraft-tuned.json", "new.json"];
        foreach (string name in (string[])[.. taken, "../up.json", PathOf("full.json"), ".hidden.json", "run.sh", ""])
            await tune.AskAsync(UnprocessableEntity, "problem", Unchanged, ("name", name));
        Assert.Equal([input, "earlier", "edited since"], taken.Select(Read));
    }

    [Theory]
    [InlineData("""{"values": {"A[1,1]": 1}, "switched": []}""", UnprocessableEntity, "no weight or limit")]
    [InlineData("""{"values": {"R": -1}, "switched": []}""", UnprocessableEntity, "R must be 0 or a positive")]
    [InlineData("""{"values": {"R": null}, "switched": []}""", UnprocessableEntity, "R must be 0 or a positive")]
    [InlineData("""{"values": {}, "switched": [6]}""", UnprocessableEntity, "no such entry")]
    [InlineData("""{"values": {"R": "1e"}, "switched": []}""", BadRequest, "values")]
    [InlineData("""{"values": {}}""", BadRequest, "switched")]
    [InlineData("null", BadRequest, "changes")]
    public async Task A_bad_change_is_refused_with_its_cause(string changes, HttpStatusCode status, string cause)
    {
        await using var tune = await HostAsync(PathOf("aircraft.json"));
        Assert.Contains(
            cause, (await tune.AskAsync(status, "problem", changes, ("name", "new.json"))).Text("error"), StringComparison.OrdinalIgnoreCase);
        Assert.Empty(Files("new*"));
    }

    [Fact]
    public async Task Other_sites_and_pages_of_an_earlier_run_are_refused()
    {
        await using var tune = await HostAsync(PathOf("aircraft.json"));
        async Task<HttpStatusCode> SaveAsync(string header, string value, string type = "application/json")
        {
            string body = $$"""{"run": "{{tune.Setup["run"]}}", "changes": {{Unchanged}}, "name": "new.json"}""";
            using var request = new HttpRequestMessage(HttpMethod.Post, "problem");
            request.Content = new StringContent(body, Encoding.UTF8, type);
            request.Headers.Add(header, value);
            using var response = await tune.Http.SendAsync(request, Stop);
            return response.StatusCode;
        }

        Assert.Equal(Forbidden, await SaveAsync("Host", "rebound.example"));
        Assert.Equal(Forbidden, await SaveAsync("Origin", "http://other.example"));
        Assert.Equal(Forbidden, await SaveAsync("Sec-Fetch-Site", "cross-site"));
        Assert.Equal(Forbidden, await SaveAsync("Sec-Fetch-Site", "same-site"));
        Assert.Equal(UnsupportedMediaType, await SaveAsync("Accept", "*/*", "text/plain"));
        await tune.AskAsync(Conflict, "problem", Unchanged, ("name", "new.json"), ("run", "earlier"));
        Assert.Empty(Files("new*"));
        Assert.Equal(OK, await SaveAsync("Sec-Fetch-Site", "same-origin"));

        using var page = await tune.Http.GetAsync("", Stop);
        Assert.StartsWith("default-src 'none'; script-src 'self';", page.Headers.GetValues("Content-Security-Policy").Single());
        Assert.Equal("DENY", page.Headers.GetValues("X-Frame-Options").Single());
    }

    private static void AssertSame(JsonNode design, JsonNode result)
    {
        static double[] Entries(JsonNode? k) => [.. k!.AsArray().SelectMany(row => row!.AsArray()).Select(entry => (double)entry!)];
        Assert.Equal(result.Number("J"), design.Number("j"));
        Assert.Equal(Entries(result["K"]), Entries(design["k"]));
    }
}
