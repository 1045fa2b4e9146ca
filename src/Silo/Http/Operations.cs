using System.Text.Json.Nodes;
using Gainsmith.Formats.Schemas;
using Gainsmith.Grains.Catalog;
using static Gainsmith.Formats.Schemas.Schema;

namespace Gainsmith.Silo.Http;

/// <summary>A route as the server maps it and as the OpenAPI document describes it.</summary>
/// <param name="Id">Its name in generated clients, which therefore never changes.</param>
/// <param name="Method">Its HTTP method.</param>
/// <param name="Path">Its path.</param>
/// <param name="Summary">What it does.</param>
/// <param name="Answers">What it answers when it succeeds.</param>
internal sealed record Operation(string Id, string Method, string Path, string Summary, params Answer[] Answers)
{
    public Parameter[] Parameters { get; init; } = [];

    public JsonObject? Body { get; init; }

    /// <summary>The errors that it has beside those of every route.</summary>
    public int[] Errors { get; init; } = [];

    /// <summary>Whether it is for probes, which have no token and may ask with HEAD.</summary>
    public bool IsProbe => Path.StartsWith("/health/", StringComparison.Ordinal);
}

internal sealed record Parameter(string Name, string In, string Meaning, JsonObject Type);

internal sealed record Answer(int Status, string Meaning, JsonObject? Type = null, string Media = "application/json")
{
    public string? Location { get; init; }
}

/// <summary>The routes of the API, and its errors.</summary>
internal static class Operations
{
    public const int DefaultPageSize = 100;

    public static readonly SortedDictionary<int, string> Errors = new()
    {
        [400] = "The body is not JSON, or a parameter is wrong.",
        [401] = "The token is missing or wrong.",
        [403] = "The request comes from a page of another site.",
        [404] = "There is no such job or route.",
        [405] = "The route does not take this method.",
        [409] = "The job has no result to report.",
        [410] = "The store has lost a record of the job, or cannot read it.",
        [413] = "The body or the job is larger than `--max-job-size`.",
        [415] = "The content type is not `application/json`.",
        [422] =
            "The problem, an option or a column of the units is invalid, or the idempotency key belongs to another job.",
        [429] = "`--max-jobs` are unfinished; see `Retry-After`.",
        [500] = "The node failed; its log has the details.",
        [503] = "The node, the cluster or its store cannot serve now; see `Retry-After`.",
        [507] = "The store is full.",
    };

    private static readonly List<Operation> Listed = [];

    public static IReadOnlyList<Operation> All => Listed;

    public static Operation SubmitJob { get; } = Add(new(
        "submitJob", "POST", "/v1/jobs", "Stores a job and starts it.",
        new Answer(202, "The job is stored.",
            Fields(new SchemaField("id", "The id of the job.", Of("string"), Required: true)))
        {
            Location = "The address of the job.",
        })
    {
        Parameters =
        [
            new("Idempotency-Key", "header", "A repeated request with the same key gets the same job.",
                Of("string").With("minLength", 1).With("maxLength", 255)),
        ],
        Body = Named("JobRequest"),
        Errors = [400, 413, 415, 422, 429, 507],
    });

    public static Operation ListJobs { get; } = Add(new(
        "listJobs", "GET", "/v1/jobs", "Lists jobs, newest first.",
        new Answer(200, "A page of jobs.", Fields(
            new("jobs", "The jobs of this page.", ListOf(Named("Job")), Required: true),
            new("next", "The address of the next page.", Of("string").OrNull(), Required: true))))
    {
        Parameters =
        [
            new("limit", "query", $"The size of the page; {DefaultPageSize} by default.",
                Of("integer").With("minimum", 1).With("maximum", JobsGrain.MaxPageSize)),
            new("before", "query", "Only jobs with a lower number, which begins the id.",
                Of("integer", "int64").With("minimum", 0)),
        ],
        Errors = [400],
    });

    public static Operation GetJob { get; } = Add(new(
        "getJob", "GET", "/v1/jobs/{id}", "Shows a job with its results so far.",
        new Answer(200, "The job.", new JsonObject
        {
            ["allOf"] = new JsonArray(
                Named("Job"),
                Fields(new SchemaField("results", "The results so far.", ListOf(Named("Result")), Required: true))),
        }))
    {
        Parameters =
        [
            new("offset", "query", "The results to skip.", Of("integer").With("minimum", 0)),
            new("limit", "query", "The most results to return; all by default.", Of("integer").With("minimum", 0)),
        ],
        Errors = [400, 404, 410],
    });

    public static Operation DeleteJob { get; } = Add(new(
        "deleteJob", "DELETE", "/v1/jobs/{id}", "Stops a job and removes it.", new Answer(204, "The job is gone."))
    {
        Errors = [404],
    });

    public static Operation CancelJob { get; } = Add(new(
        "cancelJob", "POST", "/v1/jobs/{id}/cancel", "Stops a job, which keeps its best so far.",
        new(200, "The job has ended.", Named("Job")), new(202, "The job is stopping.", Named("Job")))
    {
        Errors = [404, 410, 507],
    });

    public static Operation GetReport { get; } = Add(new(
        "getReport", "GET", "/v1/jobs/{id}/report", "Draws the results so far.",
        new Answer(200, "A page that works offline.", Of("string", "binary"), "text/html"))
    {
        Errors = [404, 409, 410],
    });

    public static Operation GetMetrics { get; } = Add(new(
        "getMetrics", "GET", "/metrics", "Metrics for Prometheus.", Plain("The metrics of this node.")));

    public static Operation GetLiveness { get; } = Add(new(
        "getLiveness", "GET", "/health/live", "Whether the process answers.", Plain("It does.")));

    public static Operation GetReadiness { get; } = Add(new(
        "getReadiness", "GET", "/health/ready", "Whether the node is in the cluster and reaches its store.",
        Plain("It is ready.")));

    private static Answer Plain(string meaning) => new(200, meaning, Of("string"), "text/plain");

    private static Operation Add(Operation operation)
    {
        Listed.Add(operation);
        return operation;
    }
}
