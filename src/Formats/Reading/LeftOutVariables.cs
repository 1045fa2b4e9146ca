using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Reading;

/// <summary>Stops at a variable that is no key by its spelling, though its name and its shape say that it is meant as one.</summary>
/// <param name="unused">The variables that were left out.</param>
/// <param name="used">The fields of the problem, by key.</param>
/// <param name="isSettled">Whether --map or the other file has settled a key.</param>
internal sealed class LeftOutVariables(List<Field> unused, IReadOnlyDictionary<string, Field> used, Func<string, bool> isSettled)
{
    private const string SampleTimeAdvice = "A sampled plant also needs its Ts.";

    // What follows the letter of a key, in lower case and without underscores.
    private static readonly string[] SampledEndings = ["d", "z", "dt", "dis", "disc", "discr", "discrete", "sampled", "zoh"];
    private static readonly string[] WeightEndings = ["lq", "lqr", "dlqr", "mat", "matrix", "weight", "weights", "cost"];

    private static readonly string[] SampleTimes = ["ts", "tsample", "tsamp", "sampletime", "samplingtime", "sampleperiod", "samplingperiod"];

    /// <summary>The --map for matrices that are named like Asys and Bsys, or null where there are none.</summary>
    public static string? NamedPlantHint(IReadOnlyList<Field> variables)
    {
        var named = Pairs(variables).FindAll(pair => IsSibling(pair.B, "B", pair.A));
        string choices = string.Join(" or ", named.Take(4).Select(pair => PlantMap(pair.A, [.. variables.Where(variable => variable.Peek() is Numbers)])));
        bool lacksStep = named.Any(pair => SampledEndings.Contains(Ending(pair.A, "A"))) && !variables.Any(IsStep);
        return named.Count == 0 ? null : $"Use {choices}." + (lacksStep ? " " + SampleTimeAdvice : "");
    }

    /// <summary>The --map that makes a plant of other names, or null where no two variables fit as A and B.</summary>
    public static string? PlantHint(IReadOnlyList<Field> variables) => NamedPlantHint(variables) ?? Pairs(variables) switch
    {
        [] => null,
        [var (a, b)] => $"If {Plain(a)} and {Plain(b)} are the plant, use --map A={Plain(a)},B={Plain(b)}.",
        _ => "--map A=NAME,B=NAME takes the plant from two of these.",
    };

    public void Refuse()
    {
        if (used.GetValueOrDefault("A") is not { } source || source.Peek() is not Numbers { Rows: > 0 and var n } a || a.Columns != n)
            return;
        if (!used.TryGetValue("B", out var inputs))
        {
            if (!used.ContainsKey("models") && unused.Find(variable => Ending(variable, "B") is not null && FitAsPlant(source, variable)) is { } b)
                throw Doubt(b, "B", "the input matrix B");
            return;
        }

        if (!isSettled("A") && unused.Find(variable => IsSampledTwin(variable, a)) is { } twin)
        {
            throw twin.Error($"may be the sampled form of {Plain(source)}. Use {PlantMap(twin, unused)} for that plant, or --ignore {Plain(twin)} for {Plain(source)}"
                + (Has("sampleTime") ? $", and with it {Plain(used["sampleTime"])} if that plant is continuous." : $". {SampleTimeAdvice}"));
        }

        long m = inputs.Peek() is Numbers { Count: var entries } ? entries / n : 0;
        foreach (var variable in unused)
        {
            bool IsWeight(string key, long rows, long columns, params string[] endings) => !Has(key) && !Has("C1") && Fits(variable, rows, columns)
                && (WeightEndings.Concat(endings).Contains(Ending(variable, key)) || IsSibling(variable, key, source));
            if (IsWeight("Q", n, n, "x", "xx") && !Has("Qy"))
                throw Doubt(variable, "Q", "the state weight Q");
            if (IsWeight("R", m, m, "u", "uu"))
                throw Doubt(variable, "R", "the input weight R");
            if ((IsWeight("N", n, m, "xu") && n * m > 1) || IsCrossTerm(variable, n, m))
                throw Doubt(variable, "N", "the cross weight N");
            if (!Has("sampleTime") && !isSettled("sampleTime") && IsStep(variable))
                throw Doubt(variable, "Ts", "the sample time");
        }
    }

    private static List<(Field A, Field B)> Pairs(IReadOnlyList<Field> variables)
    {
        // Real workspaces are far smaller, and the search takes the square of this.
        var matrices = variables.Where(variable => variable.Peek() is Numbers { Count: > 0 }).Take(500).ToList();
        return [.. matrices.SelectMany(a => matrices.Where(b => b != a && FitAsPlant(a, b)).Select(b => (a, b)))];
    }

    private static string Plain(Field variable) => UserText.Plain(variable.Name);

    private static string Bare(string name) => name.Replace("_", "", StringComparison.Ordinal).ToLowerInvariant();

    /// <summary>What follows the letter in its name; null for a name that starts otherwise.</summary>
    private static string? Ending(Field variable, string letter) => variable.Name.StartsWith(letter, StringComparison.Ordinal) ? Bare(variable.Name[1..]) : null;

    /// <summary>Whether it is named as the state matrix is: Bd beside Ad, or sys_B beside sys_A.</summary>
    private static bool IsSibling(Field variable, string letter, Field a) => a.Name.Length > 1
        && ((a.Name[0] is 'A' or 'a' && variable.Name == Cased(letter, a.Name[0]) + a.Name[1..])
            || (a.Name[^1] is 'A' or 'a' && variable.Name == a.Name[..^1] + Cased(letter, a.Name[^1])));

    private static string Cased(string letter, char model) => char.IsLower(model) ? letter.ToLowerInvariant() : letter;

    private static bool Fits(Field variable, long rows, long columns) => variable.Peek() is Numbers { Count: > 0 } matrix
        && ((matrix.Rows == rows && matrix.Columns == columns) || (matrix.IsVector && (rows == 1 || columns == 1) && matrix.Count == rows * columns));

    private static bool FitAsPlant(Field a, Field b) =>
        a.Peek() is Numbers square && square.Rows == square.Columns && b.Peek() is Numbers tall && (tall.Rows == square.Rows || Fits(b, square.Rows, 1));

    private static bool IsStep(Field variable) =>
        (SampleTimes.Contains(Bare(variable.Name)) || KeyNames.Problem.Find(variable.Name) == "sampleTime") && variable.Peek() is Numbers { Rank: 0 };

    /// <summary>The --map of a state matrix, of the matrices that are named as it is, and of a sample time that is no key.</summary>
    private static string PlantMap(Field a, List<Field> variables)
    {
        IEnumerable<string> Pair(string key, Func<Field, bool> fits) => variables.Where(fits).Take(1).Select(variable => $",{key}={Plain(variable)}");
        var siblings = "BCDQR".Select(letter => $"{letter}").SelectMany(key => Pair(key, variable => IsSibling(variable, key, a)));
        var step = Pair("Ts", variable => SampledEndings.Contains(Ending(a, "A")) && IsStep(variable) && KeyNames.Problem.Find(variable.Name) is null);
        return $"--map A={Plain(a)}{string.Concat(siblings.Concat(step))}";
    }

    private static InvalidProblemException Doubt(Field variable, string key, string meaning) =>
        variable.Error($"is not used, but may be {meaning}. Say which with --map {key}={Plain(variable)} or --ignore {Plain(variable)}.");

    private bool Has(string key) => used.TryGetValue(key, out var field) && (field.Peek() is null || !field.IsEmpty());

    private bool IsSampledTwin(Field variable, Numbers a) => SampledEndings.Contains(Ending(variable, "A")) && Fits(variable, a.Rows, a.Rows)
        && unused.Any(b => IsSibling(b, "B", variable) && FitAsPlant(variable, b));

    /// <summary>Many books call it S. A square S beside a gain K is what lqr returns with it.</summary>
    private bool IsCrossTerm(Field variable, long n, long m) => variable.Name == "S" && !Has("N") && (Has("Q") || Has("R")) && Fits(variable, n, m)
        && !(n == m && unused.Any(gain => gain.Name == "K" && Fits(gain, m, n)));
}
