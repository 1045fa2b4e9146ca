using System.Collections.Frozen;
using System.Text.Json;

namespace Gainsmith.Grains.Interfaces;

/// <summary>The members of an enumeration as users see them: <c>notStabilized</c>.</summary>
internal static class Label
{
    public static string Of<T>(T value) where T : struct, Enum => Names<T>.ByValue[value];

    private static class Names<T> where T : struct, Enum
    {
        public static readonly FrozenDictionary<T, string> ByValue =
            Enum.GetValues<T>().ToFrozenDictionary(value => value, value => JsonNamingPolicy.CamelCase.ConvertName(value.ToString()));
    }
}
