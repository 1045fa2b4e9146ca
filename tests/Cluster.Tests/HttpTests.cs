using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests;

public sealed class HttpTests(SharedNode shared) : IAsyncLifetime
{
    private const string Scalar = """{"A": 1, "B": 1}""";

    private Node _node = null!;

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public async ValueTask InitializeAsync() => _node = await shared.GetAsync();

    public ValueTask DisposeAsync() => default;

    [Fact]
    public async Task Job_is_accepted_solved_listed_reported_and_deleted()
    {
        var accepted = await PostAsync("""{"kind": "solve", "problem": {"name": "<b>é</b>", "A": 1, "B": 1}, "options": {"starts": 4, "seed": 3}}""");
        string id = (string)(await BodyAsync(accepted))["id"]!;
        Assert.Equal((HttpStatusCode.Accepted, $"/v1/jobs/{id}"), (accepted.StatusCode, $"{accepted.Headers.Location}"));

        // The Riccati equation 2P − P² + 1 = 0 gives J = P = 1 + √2.
        var job = await _node.FinishAsync(id);
        Assert.Equal(("done", 1.0, 4), ((string?)job["state"], (double)job["progress"]!["fraction"]!, (int)job["progress"]!["startsDone"]!));
        Assert.Equal(1 + Math.Sqrt(2), (double)job["results"]![0]!["J"]!, 1e-10);
        Assert.Equal(id, (string?)(await _node.GetAsync("/v1/jobs?limit=1"))["jobs"]![0]!["id"]);
        foreach (string page in (string[])["/", $"/v1/jobs/{id}/report"])
        {
            string html = await _node.Http.GetStringAsync(page, Token);
            Assert.Contains("&lt;b&gt;", html, StringComparison.Ordinal);
            Assert.DoesNotContain("<b>é", html, StringComparison.Ordinal);
        }

        Assert.Equal(HttpStatusCode.NoContent, (await _node.Http.DeleteAsync($"/v1/jobs/{id}", Token)).StatusCode);
        await AssertProblemAsync(404, id, await _node.Http.GetAsync($"/v1/jobs/{id}", Token));
    }

    [Theory]
    [InlineData("sweep", """ "set": "Q[2,2]=1,10,100", "scale": ["R=log:0.1:10:13"] """, "--set Q[2,2]=1,10,100 --scale R=log:0.1:10:13")]
    [InlineData("fleet", """ "minImprovement": 0.5, "units": [{"name": "a", "A[3,1]": -3}, {"name": "b", "A[3,1]": 4, "K0[1,2]": null}] """, "--min-improvement 0.5 --units")]
    public async Task Study_gives_the_results_of_its_command_in_pages_and_a_report(string kind, string keys, string flags)
    {
        var plant = Plants.Chain(4);
        string[] table = kind == "fleet" ? [shared.Bed.Write("units.csv", "name;A[3,1]\na;-3\nb;4\n")] : [];
        var command = shared.Bed.Gainsmith([kind, shared.Bed.Write(plant), "--starts", "5", "--json", "--in-process", .. flags.Split(' '), .. table]);

        string id = await _node.SubmitAsync(JsonNode.Parse($$$"""{"kind": "{{{kind}}}", "problem": {{{plant}}}, {{{keys}}}, "options": {"starts": 5}}""")!.AsObject());

        string[] expected = Workload.Comparable(await command.SucceedAsync());
        Assert.Equal(expected, Workload.Comparable((await _node.FinishAsync(id))["results"]!.AsArray()));
        Assert.Equal(expected.Skip(1).Take(33), Workload.Comparable((await _node.GetAsync($"/v1/jobs/{id}?offset=1&limit=33"))["results"]!.AsArray()));
        Assert.Equal("text/html", (await _node.Http.GetAsync($"/v1/jobs/{id}/report", Token)).Content.Headers.ContentType?.MediaType);
    }

    [Fact]
    public async Task Ended_job_of_several_rows_has_no_best_J()
    {
        string id = await _node.SubmitAsync(JsonNode.Parse($$"""{"problems": [{{Scalar}}, {{Scalar}}]}""")!.AsObject());
        Assert.Null((await _node.FinishAsync(id))["progress"]!["bestJ"]);
    }

    [Fact]
    public async Task Column_outside_the_problem_refuses_a_fleet_in_readable_words()
    {
        var response = await PostAsync($$"""{"kind": "fleet", "problem": {{Scalar}}, "units": [{"name": "a", "A[9,9]": 1}]}""");
        Assert.Equal(HttpStatusCode.UnprocessableEntity, response.StatusCode);
        Assert.Contains("'A[9,9]' lies outside A, which is 1×1", await response.Content.ReadAsStringAsync(Token), StringComparison.Ordinal);
        Assert.Equal(["nosniff"], response.Headers.GetValues("X-Content-Type-Options"));
    }

    [Theory]
    [InlineData("/health/live")]
    [InlineData("/health/ready")]
    public async Task Health_routes_answer_HEAD(string path)
    {
        using var request = new HttpRequestMessage(HttpMethod.Head, path);
        Assert.Equal(HttpStatusCode.OK, (await _node.Http.SendAsync(request, Token)).StatusCode);
    }

    [Theory]
    [InlineData("""{"problem": {"A": 1, "B": 1, "models": [{}, {"noise": -1}]}}""", "noise[1,1]", "models[2]")]
    [InlineData("""{"problem": {"A": 1}}""", "B", "problem")]
    [InlineData("""{"problem": {"A": 1, "B": 1}, "options": {"maxIterations": -1}}""", "options.maxIterations", null)]
    [InlineData("""{"kind": "sweep", "problem": {"A": 1, "B": 1}, "scale": "A=1"}""", "scale", null)]
    public async Task Refusal_has_the_key_and_the_place_as_fields_and_names_no_flag(string body, string key, string? place)
    {
        var error = JsonNode.Parse(await (await PostAsync(body)).Content.ReadAsStringAsync(Token))!;
        Assert.Equal((key, place), ((string?)error["key"], (string?)error["place"]));
        Assert.DoesNotContain("--", (string?)error["detail"], StringComparison.Ordinal);
    }

    [Fact]
    public async Task Standard_form_and_its_names_pass_through_the_store()
    {
        // E·x⁺ = 4x + 2u with a free input is deadbeat under u = −2x, at the cost Qy·X0.
        const string Problem = """{"A": 4, "B2": 2, "E": 2, "Qy": 3, "R": 0, "noise": 0, "Ts": 1, "inputs": ["valve"], "outputs": ["level"]}""";
        string id = await _node.SubmitAsync(JsonNode.Parse($$"""{"problem": {{Problem}}}""")!.AsObject());
        var result = (await _node.FinishAsync(id))["results"]![0]!;
        Assert.Equal(3, (double)result["J"]!, 1e-9);
        Assert.Equal(("valve", "level"), ((string?)result["inputs"]![0], (string?)result["outputs"]![0]));
        Assert.Contains("valve", await _node.Http.GetStringAsync($"/v1/jobs/{id}/report", Token), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Bad_problem_in_a_list_gets_its_row_and_the_rest_go_on()
    {
        string id = await _node.SubmitAsync(JsonNode.Parse($$"""{"problems": [{"A": 1}, {{Scalar}}]}""")!.AsObject());
        Assert.Equal(["invalid", "converged"], (await _node.FinishAsync(id))["results"]!.AsArray().Select(result => (string?)result!["status"]));
    }

    [Fact]
    public async Task Repeated_request_with_a_key_gets_the_same_job()
    {
        async Task<HttpResponseMessage> SendAsync(int seed) => await PostAsync($$$"""{"problem": {{{Scalar}}}, "options": {"seed": {{{seed}}}}}""", ("Idempotency-Key", "order 17"));

        string id = (string)(await BodyAsync(await SendAsync(1)))["id"]!;
        await _node.FinishAsync(id);

        Assert.Equal(id, (string?)(await BodyAsync(await SendAsync(1)))["id"]);
        await AssertProblemAsync(422, "different job", await SendAsync(2));
    }

    [Theory]
    [InlineData("", 400, "not valid JSON")]
    [InlineData("""{"problem": """, 400, "line 1")]
    [InlineData("""{"kind": "\ud800"}""", 400, "UTF-8")]
    [InlineData("[]", 422, "must be an object")]
    [InlineData("{}", 422, "either problem")]
    [InlineData("""{"kind": "fly", "problem": $}""", 422, "solve, sweep, fleet")]
    [InlineData("""{"problem": $, "option": {}}""", 422, "option is not known")]
    [InlineData("""{"problem": $, "problem": $}""", 422, "twice")]
    [InlineData("""{"problem": $, "options": {"starts": 1000001}}""", 422, "starts")]
    [InlineData("""{"problem": $, "options": {"starts": 1e12}}""", 422, "options.starts")]
    [InlineData("""{"problem": $, "options": {"starts": "many"}}""", 422, "whole number")]
    [InlineData("""{"problem": $, "options": {"time-limit": 1e300}}""", 422, "30 days")]
    [InlineData("""{"problem": {"A": [[0, 1], [0, 0]], "B": [[1], [2], [3]]}}""", 422, "B has 3 rows")]
    [InlineData("""{"problem": $, "scale": "R=1,2"}""", 422, "sweep")]
    [InlineData("""{"kind": "sweep", "problem": $, "scale": ["R=lin:1:2:5000", "Q=lin:1:2:5000"]}""", 422, "limit")]
    [InlineData("""{"kind": "fleet", "problem": $, "units": [{"name": "a"}, {"name": "a"}]}""", 422, "Two units")]
    [InlineData("""{"kind": "fleet", "problem": $, "units": [{"name": "a", "colour": 1}]}""", 422, "colour")]
    [InlineData("""{"kind": "sweep", "problem": $}""", 422, "needs an axis, from scale or set.")]
    [InlineData("""{"kind": "sweep", "problem": $, "scale": "A=1"}""", 422, "scale A=1: only Q, R")]
    [InlineData("""{"problem": $, "options": {"maxIterations": -1}}""", 422, "options.maxIterations is -1")]
    [InlineData("""{"problem": $, "options": {"ptFloor": 0}}""", 422, "options.ptFloor is")]
    [InlineData("""{"kind": "fleet", "problem": $, "minImprovement": 2}""", 422, "minImprovement is 2")]
    [InlineData("""{"problem": {"A": 1}}""", 422, "needs at least A and B.")]
    [InlineData("""{"problem": {"A": 1, "B": 1, "D21": 1}}""", 422, "B1 is missing, but D21 needs it")]
    public async Task Bad_request_is_refused_with_its_cause(string body, int status, string cause) =>
        await AssertProblemAsync(status, cause, await PostAsync(body.Replace("$", Scalar, StringComparison.Ordinal)));

    [Theory]
    [InlineData("GET", "/v1/jobs/1-aaaaaaaa", 404)]
    [InlineData("GET", "/v1/jobs/..%2Fcatalog/report", 404)]
    [InlineData("POST", "/v1/jobs/nothing/cancel", 404)]
    [InlineData("GET", "/v1/jobs?limit=0", 400)]
    [InlineData("GET", "/v1/jobs?before=x", 400)]
    [InlineData("GET", "/v2", 404)]
    [InlineData("PUT", "/v1/jobs", 405)]
    [InlineData("POST", "/v1/jobs", 415)]
    public async Task Every_error_is_a_problem_document(string method, string path, int status) =>
        await AssertProblemAsync(status, "", await _node.Http.SendAsync(new(new(method), path), Token));

    [Fact]
    public async Task Oversized_body_is_refused_before_it_is_sent() =>
        await AssertProblemAsync(413, "1 MB", await PostAsync(new string(' ', 2 << 20), ("Expect", "100-continue")));

    [Fact]
    public async Task Full_queue_is_refused_until_a_job_ends()
    {
        var endless = Plants.Solve(Plants.Chain(30), starts: 1_000_000);
        string[] ids = await Task.WhenAll(Enumerable.Range(0, SharedNode.MaxJobs).Select(_ => _node.SubmitAsync(endless)));

        var refused = await PostAsync(endless.ToJsonString());
        await Task.WhenAll(ids.Select(id => _node.Http.DeleteAsync($"/v1/jobs/{id}", Token)));

        await AssertProblemAsync(429, "queue is full", refused);
        Assert.NotNull(refused.Headers.RetryAfter);
        await _node.FinishAsync(await _node.SubmitAsync(Plants.Solve(Plants.Chain(4), starts: 1)));
    }

    [Theory]
    [InlineData("Origin", "https://other.example")]
    [InlineData("Origin", "null")]
    [InlineData("Origin", "http://127.0.0.1:1")]
    [InlineData("Sec-Fetch-Site", "cross-site")]
    [InlineData("Host", "other.example")]
    public async Task Page_of_another_site_can_neither_submit_nor_read(string header, string value)
    {
        await AssertProblemAsync(403, "", await PostAsync($$"""{"problem": {{Scalar}}}""", (header, value)));
        await AssertProblemAsync(403, "", await _node.Http.SendAsync(new(HttpMethod.Get, "/v1/jobs") { Headers = { { header, value } } }, Token));
    }

    [Fact]
    public async Task Every_operation_and_field_of_the_OpenAPI_document_is_served()
    {
        var document = await _node.GetAsync("/openapi/v1.json");
        string id = await _node.SubmitAsync(Plants.Solve(Plants.Chain(4), starts: 1));
        var job = (await _node.FinishAsync(id)).AsObject();
        IEnumerable<string> Keys(JsonNode? of) => of!.AsObject().Select(field => field.Key);
        var schemas = document["components"]!["schemas"]!;

        Assert.Equal([.. Keys(schemas["Job"]!["properties"]), "results"], Keys(job));
        Assert.Equal(Keys(schemas["Job"]!["properties"]!["progress"]!["properties"]), Keys(job["progress"]));
        var operations = document["paths"]!.AsObject().SelectMany(path => Keys(path.Value).Where(key => key != "parameters").Select(method => (path, method)));
        foreach (var (path, method) in operations.OrderBy(operation => operation.method == "delete"))
        {
            var response = await _node.Http.SendAsync(new(new(method), path.Key.Replace("{id}", id, StringComparison.Ordinal)), Token);
            Assert.NotEqual(HttpStatusCode.NotFound, response.StatusCode);
            Assert.Contains($"{(int)response.StatusCode}", Keys(path.Value![method]!["responses"]));
        }
    }

    private static async Task<JsonNode> BodyAsync(HttpResponseMessage response) => JsonNode.Parse(await response.Content.ReadAsStringAsync(Token))!;

    private static async Task AssertProblemAsync(int status, string cause, HttpResponseMessage response)
    {
        var problem = await BodyAsync(response);
        Assert.Contains(cause, (string?)problem["detail"], StringComparison.Ordinal);
        Assert.Equal((status, status, "application/problem+json"), ((int)response.StatusCode, (int)problem["status"]!, response.Content.Headers.ContentType?.MediaType));
    }

    private Task<HttpResponseMessage> PostAsync(string body, params (string Name, string Value)[] headers)
    {
        var request = new HttpRequestMessage(HttpMethod.Post, "/v1/jobs") { Content = new StringContent(body, Encoding.UTF8, "application/json") };
        foreach (var (name, value) in headers)
            request.Headers.Add(name, value);
        return _node.Http.SendAsync(request, Token);
    }
}
