using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using Gainsmith.Client.Terminal;
using Gainsmith.Formats.Tuning;
using Gainsmith.Numerics.Messages;
using Gainsmith.Silo;
using Gainsmith.Silo.Http;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Gainsmith.Client.Tuning;

/// <summary>Serves the tuning page on loopback, to no page but itself.</summary>
internal static class TuneServer
{
    private const int LargestRequest = 1 << 20;

    // The charts carry their colours in style attributes.
    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; style-src-attr 'unsafe-inline'; "
        + "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    /// <summary>Serves until <paramref name="stop"/>. Port 0 is any free one.</summary>
    /// <exception cref="CommandException">The port cannot be used.</exception>
    public static async Task RunAsync(int port, TuneRoutes routes, Action<string> onListening, CancellationToken stop)
    {
        // An empty builder reads no ASPNETCORE_URLS or appsettings.json, which could open another address.
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            (kestrel.AddServerHeader, kestrel.Limits.MaxRequestBodySize) = (false, LargestRequest);
            kestrel.Listen(IPAddress.Loopback, port);
        });
        builder.Services.AddSingleton<IHostLifetime, QuietHost>()
            .Configure<HostOptions>(options => options.ShutdownTimeout = TimeSpan.FromSeconds(1));
        await using var app = builder.Build();
        app.Run(context => AnswerAsync(context, routes));
        try
        {
            await app.StartAsync(CancellationToken.None);
        }
        catch (Exception fault) when (fault is IOException or SocketException)
        {
            string cause = fault.InnerException is AddressInUseException ? "is in use" : $"cannot be used ({fault.Message})";
            throw new CommandException(
                $"Port {port} {cause}. Give another --port, or leave it out to get a free one.", cause: fault);
        }
        onListening($"{app.Urls.First()}/");
        await app.WaitForShutdownAsync(stop);
    }

    private static async Task AnswerAsync(HttpContext context, TuneRoutes routes)
    {
        SiteGuard.AddHeaders(context.Response);
        context.Response.Headers.ContentSecurityPolicy = Policy;
        try
        {
            if (!SiteGuard.NamesLoopback(context.Request) || SiteGuard.IsFromOtherSite(context.Request))
                throw new BadHttpRequestException("Only its own page may use this server.", StatusCodes.Status403Forbidden);
            await ((context.Request.Method, context.Request.Path.Value) switch
            {
                ("GET", "/") => SendAsync(context, "tune.html", "text/html"),
                ("GET", "/tune.js") => SendAsync(context, "tune.js", "text/javascript"),
                ("GET", "/tune.css" or "/report.css") => SendAsync(context, context.Request.Path.Value![1..], "text/css"),
                ("GET", "/setup") => routes.SetupAsync(context),
                ("POST", "/design") => routes.DesignAsync(context),
                ("POST", "/problem") => routes.SaveProblemAsync(context),
                ("POST", "/controller") => routes.SaveControllerAsync(context),
                _ => throw new BadHttpRequestException("There is no such page.", StatusCodes.Status404NotFound),
            });
        }
        catch (Exception fault) when (!context.RequestAborted.IsCancellationRequested)
        {
            var (status, message) = Describe(fault);
            if (!context.Response.HasStarted)
                context.Response.StatusCode = status;
            await TuneRoutes.WriteAsync(context, new { Error = message });
        }
    }

    private static (int Status, string Message) Describe(Exception fault) => fault switch
    {
        BadHttpRequestException bad => (bad.StatusCode, bad.Message),
        JsonException => (StatusCodes.Status400BadRequest, fault.Message),
        CommandException or InvalidProblemException => (StatusCodes.Status422UnprocessableEntity, fault.Message),
        OperationCanceledException => (StatusCodes.Status503ServiceUnavailable, "gainsmith tune has ended."),
        IOException or UnauthorizedAccessException => (StatusCodes.Status500InternalServerError, fault.Message),
        _ => (StatusCodes.Status500InternalServerError, $"Internal failure: {fault.GetBaseException().Message}"),
    };

    private static async Task SendAsync(HttpContext context, string resource, string type)
    {
        context.Response.ContentType = $"{type}; charset=utf-8";
        await using Stream contents = typeof(TuneView).Assembly.GetManifestResourceStream(resource)!;
        await contents.CopyToAsync(context.Response.Body, context.RequestAborted);
    }
}
