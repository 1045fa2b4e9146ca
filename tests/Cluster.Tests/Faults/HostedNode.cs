using System.Security.Cryptography.X509Certificates;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests.Faults;

/// <summary>A supervised node on a host of its own, with the default ports.</summary>
internal sealed class HostedNode
{
    private const int HttpPort = 8080, GatewayPort = 30000;

    public HostedNode(Testbed bed, NetworkHost host, string[] flags, string authority, string token)
    {
        Host = host;
        string[] serve = host.Exec([bed.Command, "serve", "--threads", "1", "--address", $"{host.Address}", .. flags]);
        Supervisor = bed.Own(new Supervisor(() => bed.StartUnowned("ip", serve)));

        var handler =
            new SocketsHttpHandler { UseProxy = false, ConnectCallback = (_, cancel) => host.ConnectAsync(HttpPort, cancel) };
        handler.SslOptions.CertificateChainPolicy = new()
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            CustomTrustStore = { X509CertificateLoader.LoadCertificateFromFile(authority) },
        };
        var http = bed.Own(
            new HttpClient(handler) { BaseAddress = new($"https://{host.Address}:{HttpPort}"), Timeout = Wait.Deadline });
        http.DefaultRequestHeaders.Authorization = new("Bearer", token);
        Api = new(bed, [], HttpPort) { Http = http };
    }

    public NetworkHost Host { get; }

    public Supervisor Supervisor { get; }

    /// <summary>The HTTP routes. The process belongs to the <see cref="Supervisor"/>.</summary>
    public Node Api { get; }

    public string Gateway => $"{Host.Address}:{GatewayPort}";

    /// <summary>Whether the job has been coordinated here at any time.</summary>
    public bool Coordinated(string id) => Supervisor.Log.Contains($"Job {id} is coordinated here", StringComparison.Ordinal);

    public async Task<bool> IsReadyAmongAsync(int members)
    {
        using var ready = await Api.Http.GetAsync("/health/ready");
        return ready.IsSuccessStatusCode && await Api.MetricAsync("gainsmith_nodes") == members;
    }
}
