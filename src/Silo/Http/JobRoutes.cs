using System.Globalization;
using System.Text.Json;
using Gainsmith.Formats.Results;
using Gainsmith.Formats.Studies;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Storage;
using Gainsmith.Numerics.Studies;
using Gainsmith.Silo.Remote;
using Microsoft.AspNetCore.Http;

namespace Gainsmith.Silo.Http;

/// <summary>The routes under <c>/v1/jobs</c>, and the page that lists the jobs.</summary>
internal sealed class JobRoutes(JobClient jobs, DurableJobStore store, JobIntake intake)
{
    private const int FlushBytes = 64 << 10;

    private readonly MarkedRows _rows = new(jobs, store);

    public async Task SubmitAsync(HttpContext context)
    {
        // A form of another site can post text, but only a script can post JSON, and a browser asks the node before it lets one.
        if (!context.Request.HasJsonContentType())
            throw new JobRefusedException(Refusal.NotJson, "Send the job with 'Content-Type: application/json'.");
        string? key = context.Request.Headers["Idempotency-Key"];
        string id = await intake.SubmitAsync(context.Request, job => jobs.SubmitAsync(job, key));
        context.Response.StatusCode = StatusCodes.Status202Accepted;
        context.Response.Headers.Location = $"/v1/jobs/{id}";
        await WriteAsync(context, json => json.WriteString("id", id));
    }

    public async Task ListAsync(HttpContext context)
    {
        int limit = PageSize(context);
        var page = await jobs.ListAsync(Query(context, "before"), limit);
        await WriteAsync(context, json =>
        {
            json.WriteStartArray("jobs");
            foreach (var job in page.Jobs)
            {
                json.WriteStartObject();
                JobJson.WriteFields(json, job);
                json.WriteEndObject();
            }
            json.WriteEndArray();
            json.WriteString("next", page.Next is { } next ? $"/v1/jobs?before={next}&limit={limit}" : null);
        });
    }

    public async Task PageAsync(HttpContext context)
    {
        var page = await jobs.ListAsync(Query(context, "before"), PageSize(context));
        await WriteHtmlAsync(context, "default-src 'none'; style-src 'unsafe-inline'", JobsPage.Render(page));
    }

    public async Task ShowAsync(HttpContext context)
    {
        int offset = Count(context, "offset") ?? 0, limit = Count(context, "limit") ?? int.MaxValue;
        var job = await jobs.StatusAsync(Id(context));
        var rows = limit == 0 || offset >= job.RowsDone ? AsyncEnumerable.Empty<JobRow>() : _rows.FromAsync(job, offset);

        // Not disposed, as that would send the half of an answer that comes before a failure.
        var json = Open(context);
        JobJson.WriteFields(json, job);
        json.WriteStartArray("results");
        await foreach (var row in rows.Take(limit))
        {
            ResultJson.Write(json, row);
            if (json.BytesPending > FlushBytes)
                await json.FlushAsync(context.RequestAborted);
        }
        json.WriteEndArray();
        json.WriteEndObject();
        await json.FlushAsync(context.RequestAborted);
    }

    public async Task ReportAsync(HttpContext context)
    {
        var summary = await jobs.StatusAsync(Id(context));
        if (summary.RowsDone == 0)
            throw new JobRefusedException(Refusal.Conflict, $"Job {summary.Id} is {Label.Of(summary.State)}, and has no result to report{(summary.IsFinished ? "" : " yet")}.");
        var job = await jobs.DownloadAsync(summary.Id);

        var view = StudyView.Of(job);
        var rows = await _rows.FromAsync(summary, 0).Select(view.Kept).ToListAsync(context.RequestAborted);
        using var html = new StringWriter(CultureInfo.InvariantCulture);
        view.WriteReport(html, rows);
        await WriteHtmlAsync(context, "sandbox allow-scripts allow-downloads", html.ToString());
    }

    public async Task CancelAsync(HttpContext context)
    {
        await jobs.CancelAsync(Id(context));
        var job = await jobs.StatusAsync(Id(context));
        context.Response.StatusCode = job.IsFinished ? StatusCodes.Status200OK : StatusCodes.Status202Accepted;
        await WriteAsync(context, json => JobJson.WriteFields(json, job));
    }

    public async Task DeleteAsync(HttpContext context)
    {
        await jobs.DeleteAsync(Id(context));
        context.Response.StatusCode = StatusCodes.Status204NoContent;
    }

    private static string Id(HttpContext context) => (string)context.Request.RouteValues["id"]!;

    private static long? Query(HttpContext context, string name) => !context.Request.Query.TryGetValue(name, out var text) ? null
        : long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long number) ? number
        : throw new JobRefusedException(Refusal.Malformed, $"The parameter {name} must be a whole number, 0 or more.");

    private static int? Count(HttpContext context, string name) => Query(context, name) is { } number ? (int)Math.Min(number, int.MaxValue) : null;

    private static int PageSize(HttpContext context) => Count(context, "limit") ?? Operations.DefaultPageSize;

    private static Utf8JsonWriter Open(HttpContext context)
    {
        context.Response.ContentType = "application/json; charset=utf-8";
        var json = new Utf8JsonWriter(context.Response.Body, JobJson.Readable);
        json.WriteStartObject();
        return json;
    }

    private static async Task WriteAsync(HttpContext context, Action<Utf8JsonWriter> writeFields)
    {
        await using var json = Open(context);
        writeFields(json);
        json.WriteEndObject();
    }

    private static Task WriteHtmlAsync(HttpContext context, string policy, string html)
    {
        context.Response.ContentType = "text/html; charset=utf-8";
        context.Response.Headers.ContentSecurityPolicy = policy;
        return context.Response.WriteAsync(html, context.RequestAborted);
    }
}
