using System.Net.Http.Headers;
using System.Text.Json.Nodes;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests.Promises;

/// <summary>Requests that between them use every key, option and kind of row of format 1.</summary>
internal static class SampleJobs
{
    public const int Rows = 36;

    public const string Plant = """
        "A": [[-4, 2, 1], [3, -2, 5], [-7, 0, 3]], "B": [[1, 0], [1, 0], [0, 1]], "C": [[0, 1, 0], [0, 0, 1]]
        """;

    private const string Scalar = """{"name": "scalar", "A": 1, "B": 1, "K0": 2.5, "feedback": "negative"}""";

    public static Dictionary<string, string> Short { get; } = new()
    {
        ["solve"] = $$$"""
            {"problems": [
              {"name": "weights", {{{Plant}}}, "D": 0.01, "Q": [1, 2, 3], "R": 2, "N": 0.1, "X0": 2, "feedback": "negative",
               "structure": [[1, 1], [0, 1]], "fixed": [[null, 0.5], [null, null]], "K0": [[2, 0.5], [0, 3]],
               "lower": -9, "upper": [[null, null], [null, 5]], "minDecayRate": 0.5},
              {"name": "tied", {{{Plant}}}, "C1": [[1, 0, 0], [0, 0, 0], [0, 0, 0]], "D1": [[0, 0], [1, 0], [0, 1]], "B1": [1, 1, 1],
               "constraints": [{"terms": [{"left": [[1, 0]], "right": [[1], [0]]}, {"left": [[0, -1]], "right": [[0], [1]]}],
                                "equals": 0}]},
              {"name": "models ä", "A": 0.9, "B": 1, "sampleTime": 0.1, "objective": "worst",
               "models": [{"name": "light"}, {"name": "heavy", "A": 1.2, "weight": 2}]},
              {"name": "infeasible", "A": [[1, 0], [0, -1]], "B": [0, 1]},
              {"name": "invalid", "A": 1}],
             "options": {"starts": 6, "startFrom": ["given", "lmi", "riccati", "random"], "tolerance": 1e-10, "ptFloor": 1e-12,
                         "maxIterations": 500, "seed": 7, "timeLimit": 3600, "threads": 1}}
            """,
        ["sweep"] = $$$"""
            {"kind": "sweep", "problem": {{{Scalar}}}, "scale": "R=1,2", "set": "Q[1,1]=1,3",
             "options": {"starts": 1, "method": "newton-full", "discretize": 0.1}}
            """,
        ["fleet"] = $$$"""
            {"kind": "fleet", "problem": {{{Scalar}}}, "minImprovement": 0.05, "shared": true, "options": {"starts": 2},
             "units": [{"name": "same"}, {"name": "fast", "A[1,1]": 3}, {"name": "bad", "B[1,1]": "x"}]}
            """,
    };

    /// <summary>Row i of each has the plant dx/dt = ax + u with a = i + 1, and Q = R = 1.</summary>
    public static Dictionary<string, string> Long { get; } = new()
    {
        ["long solve"] = $$$"""
            {"problems": [{{{Each(a => $$"""{"A": {{a}}, "B": 1, "feedback": "negative"}""")}}}], "options": {"starts": 400}}
            """,
        ["long sweep"] = $$$"""
            {"kind": "sweep", "problem": {{{Scalar}}}, "set": "A[1,1]={{{Each(a => $"{a}")}}}", "options": {"starts": 400}}
            """,
        ["long fleet"] = $$$"""
            {"kind": "fleet", "problem": {{{Scalar}}}, "minImprovement": 1e-9, "options": {"starts": 400},
             "units": [{{{Each(a => $$"""{"name": "unit {{a}}", "A[1,1]": {{a}}}""")}}}]}
            """,
    };

    /// <summary>Posts a request under an idempotency key, and returns the id of its job.</summary>
    public static async Task<string> PostAsync(this Node node, string key, string body)
    {
        using var content = new StringContent(body, new MediaTypeHeaderValue("application/json"));
        content.Headers.Add("Idempotency-Key", key);
        using var response = await node.Http.PostAsync("/v1/jobs", content);
        string answer = await response.Content.ReadAsStringAsync();
        return (string?)JsonNode.Parse(answer)!["id"] ?? throw new InvalidOperationException(answer);
    }

    private static string Each(Func<int, string> item) => string.Join(',', Enumerable.Range(1, Rows).Select(item));
}
