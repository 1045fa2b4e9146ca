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

        var intake = new JobIntake(app.Services.GetRequiredService<NodeOptions>().Limits.MaxJobBytes);
        app.Lifetime.ApplicationStopped.Register(intake.Dispose);
        var jobs = ActivatorUtilities.CreateInstance<JobRoutes>(app.Services, intake);
        app.MapGet("/", jobs.PageAsync);
        app.Serve(Operations.ListJobs, jobs.ListAsync);
        app.Serve(Operations.SubmitJob, jobs.SubmitAsync);
        app.Serve(Operations.GetJob, jobs.ShowAsync);
        app.Serve(Operations.DeleteJob, jobs.DeleteAsync);
        app.Serve(Operations.CancelJob, jobs.CancelAsync);
        app.Serve(Operations.GetReport, jobs.ReportAsync);
        app.Serve(Operations.GetLiveness, context => context.Response.WriteAsync("live\n"));
        app.Serve(Operations.GetReadiness, ReadyAsync);
        app.MapGet("/openapi/v1.json", OpenApiAsync);
        app.MapPrometheusScrapingEndpoint(Operations.GetMetrics.Path);
    }

    private static void Serve(this WebApplication app, Operation operation, RequestDelegate handler) =>
        app.MapMethods(operation.Path, operation.IsProbe ? GetOrHead : [operation.Method], handler);

    private static async Task ReadyAsync(HttpContext context)
    {
        if (await context.RequestServices.GetRequiredService<NodeHealth>().CheckAsync() is { } fault)
            throw new JobRefusedException(Refusal.Unavailable, fault);
        await context.Response.WriteAsync("ready\n");
    }

    private static async Task OpenApiAsync(HttpContext context)
    {
        context.Response.ContentType = "application/json; charset=utf-8";
        await context.Response.WriteAsync(OpenApiDocument.Text, context.RequestAborted);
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
                if (refused.Reason == Refusal.Failed)
                    services.GetRequiredService<ILogger<JobRoutes>>().RequestFailed(fault);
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
