using System.Reflection;
using System.Text.Json.Nodes;
using Gainsmith.Cluster.Tests.Promises;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using NJsonSchema.CodeGeneration.CSharp;
using NSwag;
using NSwag.CodeGeneration.CSharp;

namespace Gainsmith.Cluster.Tests.Faults;

/// <summary>A generated client sends every field that it knows, set or not, and in an order of its own.</summary>
public sealed class GeneratedClientTests(SharedNode shared)
{
    /// <summary>What a user writes against the client. It compiles only if the fields have these types.</summary>
    private const string Program = """
        using System.Linq;
        using System.Threading.Tasks;
        using Api;

        public static class Program
        {
            public static async Task<(string Label, double J, double K)[]> RunAsync(System.Net.Http.HttpClient http)
            {
                var client = new Client(http) { BaseUrl = http.BaseAddress.ToString() };
                var plant = new Problem { A = new[] { new[] { 1 } }, B = 1, K0 = 2.5, Feedback = ProblemFeedback.Negative };
                Options options = new() { Starts = 4, Method = OptionsMethod.NewtonFull };
                options.StartFrom = [StartFrom.Given, StartFrom.Random];
                Units fast = new() { Name = "fast", AdditionalProperties = { ["A[1,1]"] = 3 } };
                JobRequest[] requests =
                [
                    new() { Problem = plant, Options = options },
                    new() { Kind = Kind.Sweep, Problem = plant, Axes = ["Q[1,1]=3,24", "R=1,3"] },
                    new() { Kind = Kind.Fleet, Problem = plant, Units = [new() { Name = "same" }, fast] },
                ];
                var results = new System.Collections.Generic.List<Result>();
                foreach (var request in requests)
                {
                    string id = await SubmitAsync(client, request);
                    while ((await client.GetJobAsync(id, null, 0)).State is JobState.Queued or JobState.Running)
                        await Task.Delay(20);
                    results.AddRange((await client.GetJobAsync(id, null, null)).Results);
                    (await client.GetReportAsync(id)).Dispose();
                    await client.DeleteJobAsync(id);
                }
                return [.. results.Select(result => (Label(result), result.J.Value, result.K.Single().Single()))];
            }

            private static async Task<string> SubmitAsync(Client client, JobRequest request)
            {
                try
                {
                    return (await client.SubmitJobAsync(null, request)).Id;
                }
                catch (ApiException<Error> refused)
                {
                    throw new System.InvalidOperationException(refused.Result.Detail);
                }
            }

            private static string Label(Result result) =>
                result.Action is ResultAction action ? $"{result.Name} {action}"
                : result.Point is { } point ? $"{point["Q[1,1]"]} {point["R"]}"
                : $"{result.Status} {result.Starts.Run}";
        }
        """;

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Client_from_NSwag_submits_each_kind_of_job_and_reads_typed_results()
    {
        Slow.OnRequest();
        var node = await shared.GetAsync();
        var document =
            await OpenApiDocument.FromJsonAsync(await node.Http.GetStringAsync("/openapi/v1.json", Token), Token);
        var settings = new CSharpClientGeneratorSettings
        {
            CSharpGeneratorSettings = { Namespace = "Api", JsonLibrary = CSharpJsonLibrary.SystemTextJson },
        };
        var run = Compile(new CSharpClientGenerator(document, settings).GenerateFile(), Program)
            .GetType("Program")!.GetMethod("RunAsync")!;

        var results = await ((Task<(string Label, double J, double K)[]>)run.Invoke(null, [node.Http])!)
            .WaitAsync(Harness.Wait.Deadline, Token);

        // For dx/dt = ax + u, the Riccati equation gives K = a + √(a² + q/r) and J = rK. K0 = 2.5 is near that for a =
        // 1, and unstable for 3.
        (string Label, double A, double Q, double R)[] expected =
        [
            ("Converged 4", 1, 1, 1), ("3 1", 1, 3, 1), ("3 3", 1, 3, 3), ("24 1", 1, 24, 1), ("24 3", 1, 24, 3),
            ("same Keep", 1, 1, 1), ("fast Urgent", 3, 1, 1),
        ];
        Assert.Equal(expected.Select(row => row.Label), results.Select(result => result.Label));
        foreach (var ((label, a, q, r), result) in expected.Zip(results))
        {
            double k = label == "same Keep" ? 2.5 : a + Math.Sqrt((a * a) + (q / r));
            Assert.Equal(k, result.K, 1e-5);
            Assert.Equal((q + (r * k * k)) / (2 * (k - a)), result.J, 1e-8);
        }
    }

    [Theory]
    [InlineData("""{"problem": $, "minImprovement": 0.01, "shared": false}""")]
    [InlineData("""{"problem": $, "problems": [], "scale": [], "set": [ ], "axes": [], "units": [], "options": {"startFrom": []}}""")]
    [InlineData(
        """{"problem": $, "kind": null, "shared": null, "options": {"timeLimit": null, "method": "newton", "seed": 0}}""")]
    [InlineData("""{"problem": {"A": null, "B": null, "B2": 1, "a": 1, "b": null, "models": [], "sampleTime": 0}, "options": []}""")]
    public async Task Null_an_empty_list_and_a_default_count_as_absent(string body)
    {
        const string Scalar = """{"A": 1, "B": 1}""";
        var node = await shared.GetAsync();

        // An idempotency key gives its id again only for the very same job.
        string id = await node.PostAsync("absent", $$"""{"problem": {{Scalar}}}""");
        Assert.Equal(id, await node.PostAsync("absent", body.Replace("$", Scalar, StringComparison.Ordinal)));
        await node.FinishAsync(id);
    }

    [Theory]
    [InlineData("""{"problem": {"A": 1, "B": 1}, "shared": true}""", "shared needs")]
    [InlineData("""{"problem": {"A": 1, "B": 1}, "minImprovement": 0.5}""", "minImprovement needs")]
    [InlineData("""{"problem": {"A": 1, "B": 1}, "axes": ["R=1,2"]}""", "axes needs")]
    [InlineData("""{"kind": "sweep", "problem": {"A": 1, "B": 1}, "axes": ["A=1,2"]}""", "axes A=1,2: only Q, R")]
    [InlineData("""{"problems": []}""", "either problem")]
    public async Task Value_that_would_be_lost_is_still_refused(string body, string cause)
    {
        var node = await shared.GetAsync();
        var refusal =
            await Assert.ThrowsAsync<InvalidOperationException>(() => node.SubmitAsync(JsonNode.Parse(body)!.AsObject()));
        Assert.Contains(cause, refusal.Message, StringComparison.Ordinal);
    }

    private static Assembly Compile(params string[] sources)
    {
        var libraries = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(path => Path.GetFileName(path).StartsWith("System.", StringComparison.Ordinal));
        using var image = new MemoryStream();
        var emitted = CSharpCompilation.Create(
            "client",
            sources.Select(source => CSharpSyntaxTree.ParseText(source, cancellationToken: Token)),
            libraries.Select(path => MetadataReference.CreateFromFile(path)),
            new(OutputKind.DynamicallyLinkedLibrary)).Emit(image, cancellationToken: Token);
        Assert.True(emitted.Success,
            string.Join('\n', emitted.Diagnostics.Where(fault => fault.Severity == DiagnosticSeverity.Error)));
        return Assembly.Load(image.ToArray());
    }
}
