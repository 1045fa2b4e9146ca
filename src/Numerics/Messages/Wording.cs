using System.Globalization;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Messages;

/// <summary>How numbers and places are spelt in messages, in every locale.</summary>
internal static class Wording
{
    public static string Number(double value) => (value + 0.0).ToString("G6", CultureInfo.InvariantCulture);

    public static string Exact(double value) => (value + 0.0).ToString(CultureInfo.InvariantCulture);

    public static string Pole(Complex pole) =>
        pole.Imaginary == 0 ? Number(pole.Real) : $"{Number(pole.Real)} ± {Number(Math.Abs(pole.Imaginary))}j";

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>"a", "a and b", "a, b and c".</summary>
    public static string Listed(IReadOnlyList<string> items) =>
        items.Count < 2 ? string.Concat(items) : $"{string.Join(", ", items.SkipLast(1))} and {items[^1]}";

    /// <summary>An entry of a matrix, counted from 1.</summary>
    public static string Entry(string key, int row, int column) => $"{key}[{row + 1},{column + 1}]";
}
