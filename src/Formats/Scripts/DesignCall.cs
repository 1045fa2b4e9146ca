using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Scripts;

/// <summary>A call of lqr or its like, with its arguments and the variables C and D as they stand at its line.</summary>
internal sealed record DesignCall(string Function, Place Place, List<Argument> Arguments, Field? C, Field? D)
{
    /// <summary>Whether the plant is one system, and not its matrices.</summary>
    public bool TakesSystem => Arguments is [{ Value: Mapping }, ..] or { Count: 3 } || Function == "lqi" || (Function == "lqry" && Arguments.Count < 6);

    public static bool StartsAt(ScriptLexer tokens)
    {
        if (tokens.Word is not ("lqr" or "dlqr" or "lqry" or "lqi" or "lqrd"))
            return false;
        tokens.Next();
        return tokens.Is("(");
    }

    /// <summary>The key of each argument; null where their number fits no form of the function.</summary>
    public string[]? Keys()
    {
        string[] all = (Function, TakesSystem) switch
        {
            ("lqrd", _) => Arguments.Count == 5 ? ["A", "B", "Q", "R", "Ts"] : ["A", "B", "Q", "R", "N", "Ts"],
            (_, true) => ["sys", "Q", "R", "N"],
            ("lqry", _) => ["A", "B", "C", "D", "Q", "R", "N"],
            _ => ["A", "B", "Q", "R", "N", "E"],
        };
        int least = Function == "lqrd" ? all.Length : Array.IndexOf(all, "R") + 1;
        return Arguments.Count >= least && Arguments.Count <= all.Length ? all[..Arguments.Count] : null;
    }

    /// <summary>How to get round a value that is unknown. Empty where knowing every value would not help.</summary>
    public string SaveAdvice()
    {
        if (Keys() is not { } keys || (Arguments[0].Value is Mapping system && ScriptDelays.Has(system)))
            return "";
        var fields = keys.Zip(Arguments, (key, argument) => $"'{key}', {UserText.Plain(argument.Text, 200)}");
        if (Function is not ("lqr" or "dlqr") || TakesSystem)
        {
            return $"Run the script with this before line {Place.Line}: known = struct({string.Join(", ", fields)}); "
                + $"save('known.mat', '-struct', 'known'). Then solve a script of: load known.mat; {Function}({string.Join(", ", keys)})";
        }
        fields = fields.Concat(Function == "dlqr" ? ["'Ts', 1"] : []);
        return $"Run the script with this before line {Place.Line}, and solve problem.mat: "
            + $"problem = struct({string.Join(", ", fields)}); save('problem.mat', 'problem', '-v7')";
    }
}
