using System.Diagnostics.Metrics;
using System.Text.Encodings.Web;
using Gainsmith.Grains.Telemetry;
using Gainsmith.Silo.Settings;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;

namespace Gainsmith.Silo.Node;

/// <summary>The metrics and the log of a node.</summary>
internal static class NodeTelemetry
{
    private const string OrleansMeter = "Microsoft.Orleans";

    /// <summary>These warn of things that are as intended: the garbage collector, a short reminder period, a client that hangs up.</summary>
    private static readonly string[] NeedlessWarners =
        ["Orleans.Runtime.Silo", "Orleans.Hosting.ReminderOptionsValidator", "Orleans.Runtime.Messaging.Connection", "Orleans.Runtime.Watchdog"];

    /// <summary>These count the stages of every message, at a cost that a small start would feel.</summary>
    private static readonly string[] PerMessage = ["orleans-messaging-processing-", "orleans-directory-lookups-cache-"];

    public static void AddNodeMetrics(this IServiceCollection services) => services
        .AddOpenTelemetry()
        .ConfigureResource(resource => resource.AddService(NodeOptions.ClusterName))
        .WithMetrics(metrics => metrics
            .AddMeter(JobMetrics.MeterName, OrleansMeter, "System.Runtime")
            .AddView(ForPrometheus)
            .AddPrometheusExporter());

    /// <param name="log">The log of the node.</param>
    /// <param name="level">The least level of its own messages.</param>
    /// <param name="causeIsKnown">Whether the node has logged a fault that Orleans would repeat, with a stack trace, at every attempt.</param>
    public static void AddNodeLog(this ILoggingBuilder log, LogLevel level, Func<bool> causeIsKnown)
    {
        // The libraries have much to say in ordinary running, so they are heard one level later.
        var libraries = level < LogLevel.Warning ? level + 1 : level;
        log.SetMinimumLevel(libraries).AddFilter("Gainsmith", level);
        if (level > LogLevel.Debug)
        {
            log.AddFilter("Orleans", entry => entry >= libraries && !causeIsKnown());
            Array.ForEach(
                NeedlessWarners, category => log.AddFilter(category, entry => entry >= LogLevel.Error && !causeIsKnown()));
        }
        if (!Console.IsOutputRedirected)
        {
            log.AddSimpleConsole(options => (options.TimestampFormat, options.SingleLine) = ("HH:mm:ss ", true));
            return;
        }
        log.AddJsonConsole(options =>
        {
            (options.TimestampFormat, options.UseUtcTimestamp) = ("O", true);
            options.JsonWriterOptions = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        });
    }

    /// <summary>
    /// Holds the instruments of the libraries to the conventions that <c>promtool</c> checks: a help text, base units, and no
    /// name that poses as part of a histogram. The labels with the address of a node, new at every restart, are left out.
    /// </summary>
    private static MetricStreamConfiguration? ForPrometheus(Instrument instrument)
    {
        if (instrument.Meter.Name == JobMetrics.MeterName)
            return null;
        if (instrument.Unit is "ms" or "MB" || PerMessage.Any(prefix => instrument.Name.StartsWith(prefix, StringComparison.Ordinal)))
            return MetricStreamConfiguration.Drop;
        return new()
        {
            Name = instrument.Name.EndsWith(".count", StringComparison.Ordinal) ? $"{instrument.Name[..^".count".Length]}.current" : null,
            Description = string.IsNullOrEmpty(instrument.Description) ? $"{instrument.Name} of {instrument.Meter.Name}." : null,
            TagKeys = instrument.Meter.Name == OrleansMeter ? ["grain_type", "type", "status", "Status", "Direction"] : null,
        };
    }
}
