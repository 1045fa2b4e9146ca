using System.Text.Json;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Numerics.Messages;
using Gainsmith.Silo.Health;
using Gainsmith.Silo.Settings;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Gainsmith.Silo.Http;

/// <summary>Every route of a node, and the one form of its errors.</summary>
internal static partial class NodeRoutes
{
    private static readonly string[] GetOrHead = [HttpMethods.Get, HttpMethods.Head];

    public static void MapNode(this WebApplication app)
    {
        app.Use(ReportProblemsAsync);
        app.UseMiddleware<HttpGuard>();

        var jobs = ActivatorUtilities.CreateInstance<JobRoutes>(app.Services);
        app.MapGet("/", jobs.PageAsync);
        app.MapGet("/v1/jobs", jobs.ListAsync);
        app.MapPost("/v1/jobs", jobs.SubmitAsync);
        app.MapGet("/v1/jobs/{id}", jobs.ShowAsync);
        app.MapDelete("/v1/jobs/{id}", jobs.DeleteAsync);
        app.MapPost("/v1/jobs/{id}/cancel", jobs.CancelAsync);
        app.MapGet("/v1/jobs/{id}/report", jobs.ReportAsync);
        app.MapMethods("/health/live", GetOrHead, context => context.Response.WriteAsync("live\n"));
        app.MapMethods("/health/ready", GetOrHead, ReadyAsync);
        app.MapGet("/openapi/v1.json", OpenApiAsync);
        app.MapPrometheusScrapingEndpoint("/metrics");
    }

    private static async Task ReadyAsync(HttpContext context)
    {
        if (await context.RequestServices.GetRequiredService<NodeHealth>().CheckAsync() is { } fault)
            throw new JobRefusedException(Refusal.Unavailable, fault);
        await context.Response.WriteAsync("ready\n");
    }

    private static async Task OpenApiAsync(HttpContext context)
    {
        context.Response.ContentType = "application/json; charset=utf-8";
        await using var document = typeof(NodeRoutes).Assembly.GetManifestResourceStream("openapi.json")!;
        await document.CopyToAsync(context.Response.Body, context.RequestAborted);
    }

    private static async Task ReportProblemsAsync(HttpContext context, RequestDelegate next)
    {
        var response = context.Response;
        string detail;
        InvalidProblemException? invalid = null;
        try
        {
            await next(context);
            if (response.HasStarted || response.StatusCode < 400)
                return;
            detail = $"There is no route {context.Request.Method} {context.Request.Path}. See /openapi/v1.json.";
        }
        catch (Exception fault) when (!response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            (response.StatusCode, detail) = Describe(fault, context.RequestServices);
            invalid = fault as InvalidProblemException;
        }

        if (response.StatusCode is StatusCodes.Status429TooManyRequests or StatusCodes.Status503ServiceUnavailable)
            response.Headers.RetryAfter = "5";
        response.ContentType = "application/problem+json";
        await using var json = new Utf8JsonWriter(response.Body, JobJson.Readable);
        json.WriteStartObject();
        json.WriteString("type", "about:blank");
        json.WriteString("title", ReasonPhrases.GetReasonPhrase(response.StatusCode));
        json.WriteNumber("status", response.StatusCode);
        json.WriteString("detail", detail);
        if (invalid?.Key is not null)
            json.WriteString("key", RequestWording.KeyOf(invalid));
        if (invalid?.Place is { } place)
            json.WriteString("place", place);
        json.WriteEndObject();
    }

    private static (int Status, string Detail) Describe(Exception fault, IServiceProvider services)
    {
        switch (fault)
        {
            case InvalidProblemException invalid:
                return ((int)Refusal.Invalid, RequestWording.Of(invalid));
            case JobRefusedException refused:
                return ((int)refused.Reason, refused.Message);
            case BadHttpRequestException { StatusCode: StatusCodes.Status413PayloadTooLarge } tooLarge:
                return (tooLarge.StatusCode, $"The body is larger than {services.GetRequiredService<NodeOptions>().Limits.MaxJobBytes >> 20} MB, which is all that this node takes (--max-job-size).");
            case BadHttpRequestException bad:
                return (bad.StatusCode, bad.Message);
            default:
                services.GetRequiredService<ILogger<JobRoutes>>().RequestFailed(fault);
                return (StatusCodes.Status500InternalServerError, "The node failed. Its log has the details.");
        }
    }

    [LoggerMessage(30, LogLevel.Error, "A request failed")]
    private static partial void RequestFailed(this ILogger log, Exception exception);
}
