using System.Text;
using System.Text.RegularExpressions;
using Gainsmith.Numerics;

namespace Gainsmith.Formats.Tests.Reports;

internal static class Sketch
{
    /// <summary>A problem from JSON without its outer braces and the quotes of its keys.</summary>
    public static Problem Problem(string keys) => ProblemFiles.FromJson(Encoding.UTF8.GetBytes($"{{{Regex.Replace(keys, @"(\w+):", "\"$1\":")}}}"), "plant");
}
