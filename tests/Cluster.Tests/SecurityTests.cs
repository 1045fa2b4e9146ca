using System.Net;
using System.Net.Http.Headers;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using Gainsmith.Cluster.Tests.Harness;
using Gainsmith.Numerics.Messages;
using Gainsmith.Silo.Security;
using Gainsmith.Silo.Settings;

namespace Gainsmith.Cluster.Tests;

public sealed class SecurityTests : IDisposable
{
    private const string Token = "the-token-7f3a", Password = "the-password-91c4";

    private readonly Testbed _bed = new();

    public void Dispose() => _bed.Dispose();

    [Fact]
    public async Task Cluster_with_TLS_and_a_token_serves_its_own_and_refuses_all_others()
    {
        var redis = await _bed.RedisAsync(Password);
        await Task.WhenAll(MakeAuthorityAsync("ours"), MakeAuthorityAsync("theirs"));
        _bed.Variables[AccessToken.Variable] = Token;
        var nodes = await Task.WhenAll(Enumerable.Range(0, 2).Select(_ => Secure(redis.Node([.. Tls("ours", "node"), "--log-level", "debug"])).StartAsync()));
        await Task.WhenAll(nodes.Select(AssertHttpNeedsTokenAsync));
        string[] solve = ["solve", _bed.Write(Plants.Chain(4)), "--starts", "2000", "--cluster", nodes[0].Gateway];

        await _bed.Gainsmith([.. solve, .. Tls("ours", "client")]).SucceedAsync();
        string[][] strangers = [[], Tls("theirs", "client", trusts: "ours"), Tls("ours", "client", trusts: "theirs")];
        await Task.WhenAll(strangers.Select(tls => AssertRefusedAsync("did not accept", [.. solve, .. tls])));
        await AssertSiloPortTakesOnlyOurCertificatesAsync(nodes[0]);
        _bed.Variables[AccessToken.Variable] = "wrong";
        await AssertRefusedAsync("does not accept the token", [.. solve, .. Tls("ours", "client")]);
        _bed.Variables.Remove(AccessToken.Variable);
        await AssertRefusedAsync("needs a token", [.. solve, .. Tls("ours", "client")]);

        Assert.Single((await nodes[1].GetAsync("/v1/jobs"))["jobs"]!.AsArray());
        Assert.All(await Task.WhenAll(nodes.Select(node => node.MetricAsync("gainsmith_starts_total"))), starts => Assert.True(starts > 0));
        Assert.All(nodes, node => Assert.DoesNotMatch($"{Token}|{Password}", node.Process.Output + node.Process.Errors));
    }

    [Fact]
    public async Task Wrong_Redis_password_is_one_line_that_does_not_repeat_it()
    {
        var redis = await _bed.RedisAsync(Password);
        var node = await new Node(_bed, ["--redis", $"redis://:not-{Password}@127.0.0.1:{redis.Port}"]).Launch().EndAsync();
        Assert.Equal((4, $"Cannot use Redis at 127.0.0.1:{redis.Port}. Is it running, and is the password right?\n", ""), (node.ExitCode, node.Errors, node.Output));
    }

    [Theory]
    [InlineData(false, false, "needs TLS (--tls-cert, --tls-key, --tls-ca) and a token")]
    [InlineData(false, true, "needs TLS (--tls-cert, --tls-key, --tls-ca).")]
    [InlineData(true, false, "needs a token")]
    [InlineData(true, true, null)]
    public async Task Address_beyond_loopback_needs_TLS_and_a_token_or_the_word_insecure(bool tls, bool token, string? refusal)
    {
        if (tls)
            await MakeAuthorityAsync("ours");
        NodeOptions Options(IPAddress address, bool insecure) => new()
        {
            Address = address,
            Insecure = insecure,
            Tls = tls ? ClusterTls.Load(_bed.PathOf("ours/node.pem"), _bed.PathOf("ours/node.key"), _bed.PathOf("ours/ca.pem")) : null,
            Token = token ? new(Token) : null,
        };

        Options(IPAddress.Loopback, insecure: false).Validate();
        Options(IPAddress.Any, insecure: true).Validate();
        if (refusal is null)
            Options(IPAddress.Any, insecure: false).Validate();
        else
            Assert.Contains(refusal, Assert.Throws<InvalidProblemException>(Options(IPAddress.Any, insecure: false).Validate).Message, StringComparison.Ordinal);
    }

    private static async Task AssertHttpNeedsTokenAsync(Node node)
    {
        async Task<int> StatusAsync(string path, AuthenticationHeaderValue? authorization)
        {
            node.Http.DefaultRequestHeaders.Authorization = authorization;
            return (int)(await node.Http.GetAsync(path)).StatusCode;
        }

        Assert.Equal(200, await StatusAsync("/health/live", null));
        foreach (string path in (string[])["/", "/v1/jobs", "/metrics", "/openapi/v1.json"])
        {
            Assert.Equal(401, await StatusAsync(path, null));
            Assert.Equal(401, await StatusAsync(path, new("Bearer", Token + "x")));
            Assert.Equal(200, await StatusAsync(path, new("Basic", Convert.ToBase64String(System.Text.Encoding.UTF8.GetBytes($"anyone:{Token}")))));
            Assert.Equal(200, await StatusAsync(path, new("Bearer", Token)));
        }
    }

    /// <summary>A node greets a peer that it accepts, and hangs up on any other.</summary>
    private async Task AssertSiloPortTakesOnlyOurCertificatesAsync(Node node)
    {
        async Task<bool> IsGreetedAsync(string? authority)
        {
            using var tcp = new System.Net.Sockets.TcpClient();
            await tcp.ConnectAsync(IPAddress.Loopback, node.HttpPort + 2);
            await using var tls = new SslStream(tcp.GetStream());
            var options = Trusting();
            options.TargetHost = "localhost";
            if (authority is not null)
                options.ClientCertificates = [ClusterTls.Load(_bed.PathOf($"{authority}/node.pem"), _bed.PathOf($"{authority}/node.key"), _bed.PathOf("ours/ca.pem"))!.Certificate];
            try
            {
                await tls.AuthenticateAsClientAsync(options);
                return await tls.ReadAsync(new byte[1]).AsTask().WaitAsync(Wait.Deadline) > 0;
            }
            catch (Exception exception) when (exception is IOException or System.Security.Authentication.AuthenticationException)
            {
                return false;
            }
        }

        Assert.Equal((true, false, false), (await IsGreetedAsync("ours"), await IsGreetedAsync("theirs"), await IsGreetedAsync(null)));
    }

    private async Task AssertRefusedAsync(string cause, string[] arguments)
    {
        var command = await _bed.Gainsmith(arguments).EndAsync();
        Assert.Equal(4, command.ExitCode);
        Assert.Contains(cause, command.Errors.TrimEnd().Split('\n')[^1], StringComparison.Ordinal);
    }

    private Task<Child> MakeAuthorityAsync(string name)
    {
        Needs.Programs("bash", "openssl");
        return _bed.Start("bash", [Path.Join(Testbed.Repository, "deploy/certificates.sh"), _bed.PathOf(name)]).SucceedAsync();
    }

    private string[] Tls(string authority, string role, string? trusts = null) =>
        ["--tls-cert", _bed.PathOf($"{authority}/{role}.pem"), "--tls-key", _bed.PathOf($"{authority}/{role}.key"), "--tls-ca", _bed.PathOf($"{trusts ?? authority}/ca.pem")];

    private SslClientAuthenticationOptions Trusting() => new()
    {
        CertificateChainPolicy = new()
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            CustomTrustStore = { X509CertificateLoader.LoadCertificateFromFile(_bed.PathOf("ours/ca.pem")) },
        },
    };

    private Node Secure(Node node)
    {
        node.Http = node.Client(new() { UseProxy = false, SslOptions = Trusting() }, "https");
        return node;
    }
}
