using System.Security.Cryptography.X509Certificates;
using Gainsmith.Cluster.Tests.Harness;
using Gainsmith.Silo.Security;

namespace Gainsmith.Cluster.Tests.Faults;

public sealed class CertificateScriptTests : IDisposable
{
    private readonly Testbed _bed = new();

    public void Dispose() => _bed.Dispose();

    [Fact]
    public async Task Second_run_renews_under_the_same_authority_and_for_the_same_names()
    {
        await Run("node1.example", "192.0.2.11", "2001:db8::1").SucceedAsync();
        File.Copy(_bed.PathOf("tls/ca.pem"), _bed.PathOf("first-ca.pem"));
        var (node, client) = (Certificate("node"), Certificate("client"));

        await Run().SucceedAsync();

        Assert.NotEqual(node.SerialNumber, Certificate("node").SerialNumber);
        Assert.NotEqual(client.SerialNumber, Certificate("client").SerialNumber);
        Assert.All(["localhost", "node1.example", "192.0.2.11", "2001:db8::1"],
            name => Assert.True(Certificate("node").MatchesHostname(name)));
        Assert.Null(ClusterTls.Load(
            _bed.PathOf("tls/node.pem"), _bed.PathOf("tls/node.key"), _bed.PathOf("first-ca.pem"))!.FaultAsServer());
    }

    [Theory]
    [InlineData("without the key of the authority")]
    [InlineData("with a bad address")]
    public async Task Failed_renewal_keeps_the_old_key_and_certificate(string how)
    {
        string[] Contents() => [File.ReadAllText(_bed.PathOf("tls/node.key")), File.ReadAllText(_bed.PathOf("tls/node.pem"))];
        await Run().SucceedAsync();
        string[] before = Contents();
        bool badAddress = how == "with a bad address";
        if (!badAddress)
            File.Delete(_bed.PathOf("tls/ca.key"));

        var renewal = await Run(badAddress ? "192.0.2" : "192.0.2.11").EndAsync();

        Assert.NotEqual(0, renewal.ExitCode);
        Assert.Equal(before, Contents());
    }

    private Child Run(params string[] names)
    {
        Needs.Programs("bash", "openssl");
        return _bed.Start("bash", [Path.Join(Testbed.Repository, "deploy/certificates.sh"), _bed.PathOf("tls"), .. names]);
    }

    private X509Certificate2 Certificate(string role) =>
        _bed.Own(X509CertificateLoader.LoadCertificateFromFile(_bed.PathOf($"tls/{role}.pem")));
}
