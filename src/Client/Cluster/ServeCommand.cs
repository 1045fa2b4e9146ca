using System.CommandLine;
using System.Net;
using Gainsmith.Client.Flags;
using Gainsmith.Client.Output;
using Gainsmith.Client.Terminal;
using Gainsmith.Grains.Catalog;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Silo.Node;
using Gainsmith.Silo.Security;
using Gainsmith.Silo.Settings;
using Gainsmith.Silo.Stores;
using Microsoft.Extensions.Logging;

namespace Gainsmith.Client.Cluster;

internal sealed class ServeCommand
{
    private readonly Option<string> _data = Flag.Value("--data", "DIR", "Where a single node keeps its jobs; by default in the user's data folder.");
    private readonly Option<string> _redis = Flag.Value("--redis", "CONNECTION", $"Join the cluster on this Redis. {RedisHosting.Variable} keeps a password off the command line.");
    private readonly Option<string> _address = Flag.Value("--address", "IP", "The address to listen on; 127.0.0.1 by default. Any but loopback needs TLS and a token.");
    private readonly Option<string> _threads = Flag.Value("--threads", "N", "The threads that compute; one per core by default.");
    private readonly Option<string> _httpPort = Flag.Value("--http-port", "PORT", "For the API, the metrics and the probes; 8080 by default.");
    private readonly Option<string> _gatewayPort = Flag.Value("--gateway-port", "PORT", "For --cluster; 30000 by default.");
    private readonly Option<string> _siloPort = Flag.Value("--silo-port", "PORT", "For the other nodes; 11111 by default.");
    private readonly Option<string> _retention = Flag.Value("--retention", "TIME", "Remove finished jobs after this long, such as 90m, 12h or 30d. By default they stay.");
    private readonly Option<string> _maxJobs = Flag.Value("--max-jobs", "N", "The most unfinished jobs; 1000 by default.");
    private readonly Option<string> _maxJobSize = Flag.Value("--max-job-size", "MB", "The largest request and the largest job; 256 by default.");
    private readonly Option<string> _probeTimeout = Flag.Value(
        "--probe-timeout", "TIME", "A node is dead after missing three probes of this length; 2.5s by default.");
    private readonly Option<string> _requestTimeout = Flag.Value(
        "--request-timeout", "TIME", "How long an HTTP request waits out an outage; 20s by default.");
    private readonly Option<string> _shutdownTimeout = Flag.Value(
        "--shutdown-timeout", "TIME", "The longest that a node takes to end; 20s by default.");
    private readonly Option<string> _logLevel = Flag.Value("--log-level", "LEVEL", "debug, information (the default), warning or error.");
    private readonly Option<bool> _insecure = Flag.Switch("--insecure", "Allow --address without TLS or a token.");
    private readonly TlsFlags _tls;

    private ServeCommand(Command command)
    {
        Array.ForEach<Option>([_data, _redis, _address, _threads, _httpPort, _gatewayPort, _siloPort,
            _retention, _maxJobs, _maxJobSize], command.Add);
        Array.ForEach<Option>([_probeTimeout, _requestTimeout, _shutdownTimeout, _logLevel, _insecure], command.Add);
        _tls = new TlsFlags(command);
    }

    public static Command Create()
    {
        var command = new Command("serve", "Run a node that takes jobs and loses none, alone or in a cluster.");
        var serve = new ServeCommand(command);
        command.SetAction((parsed, _) => serve.RunAsync(parsed));
        return command;
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        try
        {
            using var interrupt = new Interrupt();
            await NodeHost.RunAsync(Read(parsed), interrupt.Token);
            return ExitCode.Success;
        }
        catch (JobRefusedException refused)
        {
            throw new CommandException(refused.Message, ExitCode.Cluster, refused);
        }
    }

    private NodeOptions Read(ParseResult parsed)
    {
        string? data = parsed.GetValue(_data), redis = parsed.GetValue(_redis);
        if (data is not null && redis is not null)
            throw new CommandException("Give --data for a single node or --redis for a cluster, not both.");
        if (data is null && redis is null && Environment.GetEnvironmentVariable(RedisHosting.Variable) is { Length: > 0 } variable)
            redis = variable;

        var usual = new NodeOptions();
        return new()
        {
            Data = data ?? usual.Data,
            Redis = redis is null ? null : RedisHosting.Parse(redis.Trim()),
            Address = parsed.GetValue(_address) is { } address ? Address(address) : usual.Address,
            Threads = (int?)parsed.Whole(_threads, 1, 4096) ?? usual.Threads,
            HttpPort = (int?)parsed.Whole(_httpPort, 1, IPEndPoint.MaxPort) ?? usual.HttpPort,
            GatewayPort = (int?)parsed.Whole(_gatewayPort, 1, IPEndPoint.MaxPort) ?? usual.GatewayPort,
            SiloPort = (int?)parsed.Whole(_siloPort, 1, IPEndPoint.MaxPort) ?? usual.SiloPort,
            Tls = _tls.Read(parsed),
            Token = AccessToken.FromEnvironment() is { } token ? new AccessToken(token) : null,
            Insecure = parsed.GetValue(_insecure),
            ProbeTimeout = parsed.Timeout(_probeTimeout) ?? usual.ProbeTimeout,
            RequestTimeout = parsed.Timeout(_requestTimeout) ?? usual.RequestTimeout,
            ShutdownTimeout = parsed.Timeout(_shutdownTimeout) ?? usual.ShutdownTimeout,
            LogLevel = parsed.GetValue(_logLevel) is { } level ? Level(level) : usual.LogLevel,
            Limits = new JobLimits
            {
                MaxJobs = (int?)parsed.Whole(_maxJobs, 1, 100_000) ?? usual.Limits.MaxJobs,
                MaxJobBytes = parsed.Whole(_maxJobSize, 1, 1500) << 20 ?? usual.Limits.MaxJobBytes,
                Retention = parsed.Duration(_retention, "90m, 12h or 30d"),
            },
        };
    }

    // The parser alone would read "8080" as the address 0.0.31.144, and drop the port of "[::1]:80".
    private IPAddress Address(string text) =>
        text.Equals("localhost", StringComparison.OrdinalIgnoreCase) ? IPAddress.Loopback
        : IPAddress.TryParse(text, out var address) && (text.Contains(':') ? !text.Contains("]:") : address.ToString() == text) ? address
        : throw Flag.Bad(_address, text, "an IP address of this machine, or 0.0.0.0 for all of them");

    private LogLevel Level(string text) => text.ToLowerInvariant() switch
    {
        "debug" => LogLevel.Debug,
        "information" or "info" => LogLevel.Information,
        "warning" => LogLevel.Warning,
        "error" => LogLevel.Error,
        _ => throw Flag.Bad(_logLevel, text, "debug, information, warning or error"),
    };
}
