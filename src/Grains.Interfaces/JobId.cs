using System.Globalization;
using System.Security.Cryptography;

namespace Gainsmith.Grains.Interfaces;

/// <summary>
/// An id such as <c>42-k3f9x2ab</c>. The number orders the jobs of a cluster; the rest keeps a slip of the finger,
/// or an id from another cluster, from naming somebody else's job.
/// </summary>
internal static class JobId
{
    private const string Alphabet = "abcdefghjkmnpqrstuvwxyz23456789";
    private const int SuffixLength = 8;

    public static string Create(long number) => $"{number}-{RandomNumberGenerator.GetString(Alphabet, SuffixLength)}";

    /// <summary>Null unless the text is a well-formed id.</summary>
    public static long? Number(string? id) =>
        id?.Split('-', 3) is [{ Length: < 19 } digits, { Length: SuffixLength } suffix]
        && suffix.All(Alphabet.Contains)
        && long.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out long number) ? number : null;
}
