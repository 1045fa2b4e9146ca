using System.CommandLine;
using Gainsmith.Client.Flags;
using Gainsmith.Silo.Security;

namespace Gainsmith.Client.Cluster;

/// <summary>The files of mutual TLS, for nodes and their clients alike.</summary>
internal sealed class TlsFlags
{
    private readonly Option<string> _certificate = Flag.Value("--tls-cert", "FILE.pem", "The certificate to show to the cluster.");
    private readonly Option<string> _key = Flag.Value("--tls-key", "FILE.pem", "Its private key.");
    private readonly Option<string> _authority = Flag.Value("--tls-ca", "FILE.pem", "The authority that issues the certificates of the cluster.");

    public TlsFlags(Command command) => Array.ForEach([_certificate, _key, _authority], command.Add);

    public bool AreGiven(ParseResult parsed) => (parsed.GetValue(_certificate) ?? parsed.GetValue(_key) ?? parsed.GetValue(_authority)) is not null;

    public ClusterTls? Read(ParseResult parsed) => ClusterTls.Load(parsed.GetValue(_certificate), parsed.GetValue(_key), parsed.GetValue(_authority));
}
