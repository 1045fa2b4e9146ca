using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Gainsmith.Numerics.Messages;
using Orleans.Connections.Security;

namespace Gainsmith.Silo.Security;

/// <summary>
/// Mutual TLS on the silo and gateway ports. A peer belongs to the cluster if the cluster's own authority issued its
/// certificate. Nodes are known by changing addresses, so names are not compared, and the system's authorities do not count.
/// </summary>
internal sealed class ClusterTls
{
    private readonly X509Certificate2Collection _authorities;

    private ClusterTls(X509Certificate2 certificate, X509Certificate2Collection chain, X509Certificate2Collection authorities) =>
        (Certificate, Chain, _authorities) = (certificate, chain, authorities);

    public X509Certificate2 Certificate { get; }

    /// <summary>Every certificate in the file of <see cref="Certificate"/>.</summary>
    public X509Certificate2Collection Chain { get; }

    /// <summary>When the certificate, or the last of the authorities, runs out.</summary>
    public DateTimeOffset Expiry =>
        new[] { Certificate.NotAfter, _authorities.Max(authority => authority.NotAfter) }.Min().ToUniversalTime();

    /// <summary>Null while the certificate is valid.</summary>
    public string? ExpiryFault => Expiry > DateTimeOffset.UtcNow
        ? null
        : $"The certificate in --tls-cert or --tls-ca is out of date: it expired at {Expiry:u}.";

    /// <summary>Reads PEM files; null where none is named. The key may stand in the certificate's file.</summary>
    /// <exception cref="InvalidProblemException">A file is missing or unusable.</exception>
    public static ClusterTls? Load(string? certificateFile, string? keyFile, string? authorityFile)
    {
        if (certificateFile is null && keyFile is null && authorityFile is null)
            return null;
        if (certificateFile is null || authorityFile is null)
            throw new InvalidProblemException("TLS needs --tls-cert and --tls-ca, and --tls-key unless the key is in the certificate's file.");

        var chain = ReadCertificates(certificateFile);
        var certificate = Read(keyFile ?? certificateFile, $"the unencrypted PEM key of {certificateFile}", () =>
        {
            // Windows cannot use a key for TLS until it has been through PKCS #12.
            using var pem = X509Certificate2.CreateFromPemFile(certificateFile, keyFile);
            return X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null);
        });
        if (!CertificateAllows(certificate, "1.3.6.1.5.5.7.3.2"))
            throw new InvalidProblemException($"{certificateFile}: the certificate must allow client authentication (extendedKeyUsage = clientAuth).");
        return new(certificate, chain, ReadCertificates(authorityFile));
    }

    /// <summary>Why a node cannot serve with this certificate, if so.</summary>
    public string? FaultAsServer() =>
        !CertificateAllows(Certificate, "1.3.6.1.5.5.7.3.1") ? "The certificate in --tls-cert must allow server authentication (extendedKeyUsage = serverAuth)."
        : ExpiryFault ?? (Trusts(Certificate, Chain)
            ? null
            : "The certificate in --tls-cert is not valid yet, or was not issued by the authority in --tls-ca.");

    public void Configure(TlsOptions options)
    {
        options.LocalCertificate = Certificate;
        options.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
        options.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
        options.RemoteCertificateValidation = (peer, chain, _) => Trusts(peer, chain?.ChainPolicy.ExtraStore ?? []);
        options.OnAuthenticateAsClient = (_, client) =>
        {
            client.TargetHost = "gainsmith";
            ((SslClientAuthenticationOptions)client.SslClientAuthenticationOptions).CertificateChainPolicy = Policy();
        };
        options.OnAuthenticateAsServer = (_, server) =>
            ((SslServerAuthenticationOptions)server.SslServerAuthenticationOptions).CertificateChainPolicy = Policy();
    }

    private static bool CertificateAllows(X509Certificate2 certificate, string usage) =>
        certificate.Extensions.OfType<X509EnhancedKeyUsageExtension>().All(extension => extension.EnhancedKeyUsages[usage] is not null);

    private static X509Certificate2Collection ReadCertificates(string file) => Read(file, "a PEM certificate", () =>
    {
        var certificates = new X509Certificate2Collection();
        certificates.ImportFromPemFile(file);
        return certificates.Count > 0 ? certificates : throw new CryptographicException();
    });

    private static T Read<T>(string file, string what, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new InvalidProblemException($"{file}: {exception.Message}", exception);
        }
        catch (Exception exception) when (exception is CryptographicException or ArgumentException)
        {
            throw new InvalidProblemException($"{file}: the file does not hold {what}.", exception);
        }
    }

    /// <summary>Nothing is downloaded, so a peer's certificate cannot send this node to an address of its choosing.</summary>
    private X509ChainPolicy Policy()
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        policy.CustomTrustStore.AddRange(_authorities);
        policy.ExtraStore.AddRange(Chain);
        return policy;
    }

    private bool Trusts(X509Certificate2 peer, X509Certificate2Collection intermediates)
    {
        using var chain = new X509Chain { ChainPolicy = Policy() };
        chain.ChainPolicy.ExtraStore.AddRange(intermediates);
        return chain.Build(peer);
    }
}
