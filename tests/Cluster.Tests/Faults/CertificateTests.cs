using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests.Faults;

public sealed class CertificateTests : IDisposable
{
    private readonly Testbed _bed = new();

    public void Dispose() => _bed.Dispose();

    [Fact]
    public async Task Node_warns_before_its_certificate_expires_and_is_not_ready_after()
    {
        Slow.OnRequest();
        // A node that is too slow to start in time refuses the certificate, and gets a longer one.
        Node node;
        DateTimeOffset expiry;
        for (int seconds = 10; ; seconds *= 2)
        {
            expiry = DateTimeOffset.FromUnixTimeSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds() + seconds);
            node = new Node(_bed, ["--data", _bed.PathOf("data"), .. Issue(expiry)]);
            var process = node.Launch();
            await Wait.UntilAsync(() => process.HasExited || process.Output.Contains("Renew it", StringComparison.Ordinal));
            if (process.Output.Contains("expires at", StringComparison.Ordinal))
                break;
            Assert.True(DateTimeOffset.UtcNow > expiry, process.Errors);
            process.Kill();
        }

        // A probe does not verify the certificate.
        string[] tls = ["--tls-cert", _bed.PathOf("node.pem"), "--tls-ca", _bed.PathOf("node.pem")];
        using var issued = X509Certificate2.CreateFromPem(File.ReadAllText(tls[1]));
        var handler = new SocketsHttpHandler { UseProxy = false };
        handler.SslOptions.RemoteCertificateValidationCallback = (_, shown, _, _) => issued.Equals(shown);
        node.Http = node.Client(handler, "https");
        Assert.Equal(expiry.ToUnixTimeSeconds(), await node.MetricAsync("gainsmith_certificate_expiry_timestamp_seconds"));

        await Wait.UntilAsync(() => node.Process.Output.Contains($"expired at {expiry:u}", StringComparison.Ordinal));
        await node.Http.GetAsync("/health/ready", TestContext.Current.CancellationToken)
            .AssertRefusedAsync(503, "Renew it, and restart the node");
        await _bed.Gainsmith(["jobs", "list", "--cluster", node.Gateway, .. tls]).AssertEndsAsync($"expired at {expiry:u}");
    }

    /// <summary>The flags for a certificate that is its own authority.</summary>
    private string[] Issue(DateTimeOffset expiry)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=gainsmith", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(true, false, 0, true));
        using var certificate = request.CreateSelfSigned(expiry.AddDays(-365), expiry);
        string file = _bed.Write("node.pem", $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}\n");
        return ["--tls-cert", file, "--tls-ca", file];
    }
}
