using System.CommandLine;
using System.Net;
using Gainsmith.Client.Flags;
using Gainsmith.Client.Terminal;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Silo.Remote;
using Gainsmith.Silo.Security;
using Gainsmith.Silo.Settings;

namespace Gainsmith.Client.Cluster;

/// <summary>The options that say which cluster to use.</summary>
internal sealed class ClusterFlags
{
    private readonly Option<string[]> _gateways = Flag.Repeated("--cluster", "HOST:PORT,...", "Gateway ports of the cluster; one that answers is enough.");
    private readonly Option<string> _timeout = Flag.Value(
        "--cluster-timeout", "TIME", "How long to wait out an outage of the cluster; 60s by default.");
    private readonly TlsFlags _tls;

    public ClusterFlags(Command command)
    {
        command.Add(_gateways);
        command.Add(_timeout);
        _tls = new TlsFlags(command);
    }

    /// <summary>Whether the command line names a cluster.</summary>
    public bool AreGiven(ParseResult parsed) =>
        parsed.Items(_gateways).Count > 0 || (
            _tls.AreGiven(parsed) ? throw new CommandException("The --tls options need --cluster.")
            : parsed.GetValue(_timeout) is not null ? throw new CommandException("--cluster-timeout needs --cluster.")
            : false);

    /// <summary>Connects, by default to a node on this machine, and turns a refusal into one line and an exit code.</summary>
    public async Task<int> UseAsync(ParseResult parsed, Func<JobClient, Task<int>> use)
    {
        var gateways = parsed.Items(_gateways).DefaultIfEmpty(IPAddress.Loopback.ToString()).Select(Gateway).ToList();
        try
        {
            await using var connection = await ClusterConnection.OpenAsync(
                gateways, _tls.Read(parsed), AccessToken.FromEnvironment(), parsed.Timeout(_timeout));
            return await use(connection.Jobs);
        }
        catch (JobRefusedException refused)
        {
            throw new CommandException(refused.Message, refused.Reason == Refusal.Invalid ? ExitCode.Invalid : ExitCode.Cluster, refused);
        }
    }

    private DnsEndPoint Gateway(string text) =>
        Uri.TryCreate($"gateway://{text}", UriKind.Absolute, out var uri) && uri is { PathAndQuery: "/", UserInfo: "", Fragment: "", Port: not 0, IdnHost.Length: > 0 }
            ? new(uri.IdnHost, uri.Port > 0 ? uri.Port : NodeOptions.DefaultGatewayPort)
            : throw Flag.Bad(_gateways, text, $"the HOST:PORT of a gateway, such as localhost:{NodeOptions.DefaultGatewayPort}");
}
