using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Gainsmith.Cluster.Tests.Harness;
using Gainsmith.Cluster.Tests.Promises;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Numerics.Problems;
using Gainsmith.Silo.Http;
using Json.Schema;

namespace Gainsmith.Cluster.Tests;

/// <summary>Holds the OpenAPI document to what a node does, and to the manual.</summary>
public sealed partial class OpenApiTests(SharedNode shared)
{
    private static readonly string Manual = File.ReadAllText(Path.Join(Testbed.Repository, "docs/http.md"));

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    private static JsonNode Document => JsonNode.Parse(OpenApiDocument.Text)!;

    [Fact]
    public void Released_operations_and_schemas_keep_their_names()
    {
        string[] operations =
            ["submitJob", "listJobs", "getJob", "deleteJob", "cancelJob", "getReport", "getMetrics", "getLiveness",
                "getReadiness"];
        string[] schemas = ["Error", "Kind", "JobRequest", "Problem", "Options", "Job", "Result"];
        var listed = Document["paths"]!.AsObject().SelectMany(path => path.Value!.AsObject())
            .Select(method => $"{method.Value!["operationId"]}");
        Assert.Empty(operations.Except(listed));
        Assert.Empty(schemas.Except(Names(Document["components"]!["schemas"])));
    }

    [Fact]
    public void Problem_has_every_key() =>
        Assert.Equal(Keys.All.Select(key => key.Name), Names(Named("Problem")["properties"]));

    [Theory]
    [InlineData("JobRequest")]
    [InlineData("Options")]
    [InlineData("Problem")]
    public void Every_field_of_a_request_may_be_null_and_has_no_default(string schema)
    {
        var fields = Named(schema)["properties"]!.AsObject();
        AssertFits(Named(schema), new JsonObject(fields.Select(field => KeyValuePair.Create(field.Key, (JsonNode?)null))));
        Assert.DoesNotContain(fields, field => field.Value!["default"] is not null);
    }

    [Fact]
    public void Every_refusal_is_in_the_document_and_the_manual()
    {
        Assert.Empty(Enum.GetValues<Refusal>().Cast<int>().Except(Operations.Errors.Keys));
        Assert.Equal(Operations.Errors.Select(error => $"| {error.Key} | {error.Value} |"),
            ErrorRow().Matches(Manual).Select(row => row.Value));
        Assert.All(Operations.Errors.Keys.Except([405]), status =>
            Assert.Contains($"\"{status}\":", OpenApiDocument.Text, StringComparison.Ordinal));
    }

    [Fact]
    public void Manual_has_every_route_and_key()
    {
        var keys = JobRequest.Fields.Concat(RequestOptions.Fields).Select(field => $"`{field.Name}`");
        Assert.All(keys.Concat(Operations.All.Select(operation => operation.Path)), name =>
            Assert.Contains(name, Manual, StringComparison.Ordinal));
    }

    [Fact]
    public async Task Examples_of_the_manual_fit_the_schema_and_are_accepted()
    {
        var node = await shared.GetAsync();
        var examples = Example().Matches(Manual).Select(match => JsonNode.Parse(match.Groups["json"].Value)!.AsObject())
            .ToLookup(json => json.ContainsKey("id"));
        Assert.True(examples[false].Count() >= 3);
        AssertFits(AnswerOf("/v1/jobs/{id}", "get", 200), Assert.Single(examples[true]));
        foreach (var request in examples[false])
        {
            AssertFits(Named("JobRequest"), request);
            Assert.Equal("done", (string?)(await node.FinishAsync(await node.SubmitAsync(request)))["state"]);
        }
    }

    [Fact]
    public async Task Answers_fit_their_schemas()
    {
        var node = await shared.GetAsync();
        foreach (string body in SampleJobs.Short.Values)
        {
            using var accepted = await node.Http.PostAsJsonAsync("/v1/jobs", JsonNode.Parse(body), Token);
            var answer = (await accepted.Content.ReadFromJsonAsync<JsonNode>(Token))!;
            AssertFits(AnswerOf("/v1/jobs", "post", 202), answer);
            AssertFits(AnswerOf("/v1/jobs/{id}", "get", 200), await node.FinishAsync($"{answer["id"]}"));
        }
        AssertFits(AnswerOf("/v1/jobs", "get", 200), await node.GetAsync("/v1/jobs?limit=2"));

        using var refused = await node.Http.PostAsJsonAsync("/v1/jobs", JsonNode.Parse("""{"problem": {"A": 1}}"""), Token);
        var error = (await refused.Content.ReadFromJsonAsync<JsonNode>(Token))!;
        AssertFits(AnswerOf("/v1/jobs", "post", 422), error);
        Assert.Equal(Names(Named("Error")["properties"]), Names(error));
    }

    [Fact]
    public async Task Every_parameter_of_a_query_is_read()
    {
        var node = await shared.GetAsync();
        string id = await node.SubmitAsync(Plants.Solve(Plants.Chain(4), starts: 1));
        await node.FinishAsync(id);
        foreach (var operation in Operations.All)
        {
            foreach (var parameter in operation.Parameters.Where(parameter => parameter.In == "query"))
            {
                using var answer = await node.Http.GetAsync(
                    $"{operation.Path.Replace("{id}", id, StringComparison.Ordinal)}?{parameter.Name}=x", Token);
                Assert.Equal(HttpStatusCode.BadRequest, answer.StatusCode);
            }
        }
    }

    private static IEnumerable<string> Names(JsonNode? fields) => fields!.AsObject().Select(field => field.Key);

    private static JsonNode Named(string schema) => Document["components"]!["schemas"]![schema]!;

    private static JsonNode AnswerOf(string path, string method, int status) =>
        Document["paths"]![path]![method]!["responses"]![$"{status}"]!["content"]!.AsObject().Single().Value!["schema"]!;

    /// <summary>Also fails for a field at the top of the value that the schema does not name.</summary>
    private static void AssertFits(JsonNode schema, JsonNode value)
    {
        var whole = schema.DeepClone();
        whole["$schema"] = "https://json-schema.org/draft/2020-12/schema";
        whole["$defs"] = Document["components"]!["schemas"]!.DeepClone();
        whole["unevaluatedProperties"] = false;
        var verdict = JsonSchema.FromText(whole.ToJsonString()
            .Replace("#/components/schemas/", "#/$defs/", StringComparison.Ordinal))
            .Evaluate(JsonElement.Parse(value.ToJsonString()));
        Assert.True(verdict.IsValid, value.ToJsonString());
    }

    [GeneratedRegex(@"^\| \d{3} \|.*\|", RegexOptions.Multiline)]
    private static partial Regex ErrorRow();

    [GeneratedRegex("```json(?<json>[^`]*)```|--json '(?<json>[^']*)'")]
    private static partial Regex Example();
}
