using System.Security.Cryptography;
using System.Text;

namespace Gainsmith.Silo.Security;

/// <summary>The secret that clients must show. Only its hash is kept, so it cannot end up in a log.</summary>
internal sealed class AccessToken(string secret)
{
    public const string Variable = "GAINSMITH_TOKEN";

    private readonly byte[] _hash = Hash(secret);

    /// <summary>The token of this process, without the line end that a file of secrets brings along; null where none is set.</summary>
    public static string? FromEnvironment() => Environment.GetEnvironmentVariable(Variable)?.Trim() is { Length: > 0 } token ? token : null;

    public bool Matches(string? shown) => shown is not null && CryptographicOperations.FixedTimeEquals(_hash, Hash(shown));

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
