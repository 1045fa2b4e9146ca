using System.Globalization;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Formats.Reading;

/// <summary>Reads the axes of a sweep as users type them.</summary>
internal static class AxisText
{
    private const string Forms = "Give a list such as 1,10,100, or lin:FROM:TO:COUNT, or log:FROM:TO:COUNT.";

    /// <summary>Reads <c>R=log:0.01:100:25</c>.</summary>
    public static Axis Scale(string text) => Read("scale", text, "R=log:0.01:100:25", OfWeight);

    /// <summary>Reads <c>Q[2,2]=1,10,100</c>, or <c>Kp=1,2</c> for a gain of the problem's controller.</summary>
    public static Axis Set(string text, Problem? problem = null) =>
        Read("set", text, "Q[2,2]=1,10,100", (name, values) => OfEntry(name, values, problem));

    /// <summary>Reads either of them. A weight has no index, and is no gain and no limit.</summary>
    public static Axis Either(string text, Problem? problem = null) =>
        Read("axes", text, "R=log:0.01:100:25 or Q[2,2]=1,10,100", (name, values) =>
            name.AsSpan().ContainsAny('[', '(') || (EntryNames.TermOf(name) ?? EntryNames.LimitOf(name)) is not null
                ? OfEntry(name, values, problem)
                : OfWeight(name, values));

    private static Axis OfWeight(string name, double[] values) =>
        KeyNames.Problem.Find(name) is { } weight && ProblemEdits.Scalable.Contains(weight)
            ? new Axis(weight, null, values)
            : throw new InvalidProblemException($"only {Wording.Listed(ProblemEdits.Scalable)} can be scaled.")
            {
                FlagAdvice = "Use --set for one entry of a matrix, or for a limit.",
            };

    private static Axis OfEntry(string name, double[] values, Problem? problem)
    {
        if (KeyNames.Problem.Find(name) is { } weight && ProblemEdits.Scalable.Contains(weight))
        {
            throw new InvalidProblemException($"this needs an entry, such as {weight}[1,1].")
            {
                FlagAdvice = $"Use --scale to multiply all of {weight}.",
            };
        }
        var (label, cell) = EntryNames.Parse(name, problem, "fixed");
        return new Axis(label, cell, values);
    }

    private static Axis Read(string option, string text, string example, Func<string, double[], Axis> create)
    {
        try
        {
            return text.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, var values]
                ? create(name, Values(values))
                : throw new InvalidProblemException($"an axis is a name and its values, as in {example}.");
        }
        catch (InvalidProblemException fault)
        {
            throw new InvalidProblemException($"{(text.Length > 60 ? text[..60] + "..." : text)}: {fault.Cause}", fault)
            {
                Key = option,
                IsOption = true,
                FlagAdvice = fault.FlagAdvice,
            };
        }
    }

    private static double[] Values(string text)
    {
        if (!text.Contains(':', StringComparison.Ordinal))
            return [.. text.Split(',', StringSplitOptions.TrimEntries).Select(Number)];

        string[] parts = text.Split(':', StringSplitOptions.TrimEntries);
        bool log = parts[0].Equals("log", StringComparison.OrdinalIgnoreCase);
        if (parts.Length != 4 || !(log || parts[0].Equals("lin", StringComparison.OrdinalIgnoreCase)))
            throw new InvalidProblemException($"this is not a range. {Forms}");

        double from = Number(parts[1]), to = Number(parts[2]), count = Number(parts[3]);
        if (count > Limits.Points)
            throw new InvalidProblemException(FormattableString.Invariant($"{parts[3]} points are more than the limit of {Limits.Points:N0}."));
        if (count < 1 || !double.IsInteger(count))
            throw new InvalidProblemException($"the count is {parts[3]}, but it must be a whole number from 1 up.");
        if (log && Math.Sign(from) * Math.Sign(to) <= 0)
            throw new InvalidProblemException("a log range cannot reach or cross zero.");
        return Range(from, to, (int)count, log);
    }

    private static double[] Range(double from, double to, int count, bool log)
    {
        double[] values = new double[count];
        double first = log ? Math.Log10(Math.Abs(from)) : from, last = log ? Math.Log10(Math.Abs(to)) : to;
        for (int i = 1; i < count - 1; i++)
        {
            double at = ((first * (count - 1 - i)) + (last * i)) / (count - 1);
            double value = log ? Math.CopySign(Math.Pow(10, at), from) : at;
            // Fifteen digits turn 0.30000000000000004 into the 0.3 that was meant.
            values[i] = double.Parse(value.ToString("G15", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        }
        values[^1] = to;
        values[0] = from;
        return values.All(double.IsFinite) ? values : throw new InvalidProblemException("the range is too large to compute.");
    }

    private static double Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw new InvalidProblemException($"{(text.Length == 0 ? "a value is missing" : $"'{text}' is not a finite number")}. {Forms}");
}
