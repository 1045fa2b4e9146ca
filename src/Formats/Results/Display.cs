using System.Globalization;
using System.Text;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Formats.Results;

/// <summary>Values as people read them, in a terminal or a report.</summary>
internal static class Display
{
    public const string Absent = "-";

    public static string Number(double? value, int digits = 6) => value switch
    {
        null or double.NaN => Absent,
        0 => "0",
        double.PositiveInfinity => "inf",
        double.NegativeInfinity => "-inf",
        _ => value.Value.ToString("g" + digits.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture),
    };

    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    public static string Count(long count, string one, string? many = null) => $"{Count(count)} {(count == 1 ? one : many ?? one + "s")}";

    public static string Percent(double? fraction) =>
        fraction is { } value && double.IsFinite(value) ? (Math.Abs(value) < 5e-5 ? 0 : 100 * value).ToString("0.00", CultureInfo.InvariantCulture) + " %" : Absent;

    /// <summary>A pole, or a conjugate pair.</summary>
    public static string Pole(Complex pole, int digits = 5) =>
        pole.Imaginary == 0 ? Number(pole.Real, digits) : $"{Number(pole.Real, digits)} ± {Number(Math.Abs(pole.Imaginary), digits)}i";

    public static string SlowestPole(Result result, int digits = 5) => result.Poles.Count > 0 ? Pole(result.Poles[0], digits) : Absent;

    /// <summary>A small gain on one line, as MATLAB takes it; of a large one, the size.</summary>
    public static string Gain(Matrix<double>? k) =>
        k is null ? Absent
        : k.RowCount * k.ColumnCount > 12 ? $"({k.RowCount}×{k.ColumnCount})"
        : $"[{string.Join("; ", k.ToRowArrays().Select(row => string.Join(' ', row.Select(value => Number(value, 4)))))}]";

    public static string Law(Feedback feedback) => feedback == Feedback.Negative ? "u = -K y" : "u = K y";

    public static string Point(JobRow row) => string.Join(", ", (row.Point ?? []).Select(axis => $"{axis.Label} = {Number(axis.Value)}"));

    /// <summary>Spells out the characters that would move the cursor, change colours or reorder a line.</summary>
    public static string Harmless(string text)
    {
        var harmless = new StringBuilder(text.Length);
        foreach (char c in text)
        {
            if (char.IsControl(c) || c is (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069'))
                harmless.Append("\\u").Append(((int)c).ToString("x4", CultureInfo.InvariantCulture));
            else
                harmless.Append(c);
        }
        return harmless.ToString();
    }
}
