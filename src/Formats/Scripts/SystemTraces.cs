using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Scripts;

/// <summary>
/// Finds the systems in a statement that is not understood as a whole. Each argument is worked out alone,
/// so ss(A - B*K, B, C, 0) still shows its C where K is unknown.
/// </summary>
internal sealed class SystemTraces(ScriptExpressions expressions, ScriptMath math, ScriptVariables variables)
{
    // The functions that label values with texts, as containers.Map({'A', 'B', 'C'}, parts) does.
    private static readonly HashSet<string> Containers = ["Map", "dictionary", "table", "cell2table", "cell2struct", "setfield"];

    /// <summary>Notes them under the variable that the statement sets, or else under the function that makes them.</summary>
    public void Note(ScriptLexer tokens, string? variable)
    {
        var resume = expressions.Tokens;

        // What is worked out here goes into no variable.
        math.Target = "a system";
        var (isField, labels) = (false, (List<Field>?)null);
        for (int depth = 0; depth is >= 0 and <= Limits.NestingDepth && tokens.Kind != TokenKind.End && (depth > 0 || !tokens.EndsStatement);)
        {
            string name = tokens.Kind == TokenKind.Name ? tokens.Text : "";
            string? label = tokens.Kind == TokenKind.String && SystemParts.Names.Contains(tokens.Text) ? tokens.Text : null;
            bool isDot = tokens.Is(".");
            depth += tokens.Nesting;
            tokens.Next();
            labels ??= Containers.Contains(name) ? [] : null;
            if (label is not null && labels?.Exists(field => field.Name == label) == false)
                labels.Add(new(label, math.Place, new Unreadable(math.Place.Say($"{label} lies in a container."))));
            var trace = label is not null ? (tokens.Is(")") && After(tokens) is var sign && sign.Is("=") ? new Mapping([Evaluate(label, After(sign))]) : null)
                : isField ? (name is "C" or "D" or "Ts" && tokens.Is("=") ? new Mapping([Evaluate(name, After(tokens))]) : null)
                : name is "ss" or "dss" or "struct" or "tf" or "zpk" && tokens.Is("(") && !variables.Has(name) ? Call(name, Arguments(tokens))
                : null;
            if (trace is not null)
                variables.Trace(variable ?? label ?? name, trace);
            isField = isDot;
        }

        if (variable is not null && labels is [_, ..])
            variables.Trace(variable, new Mapping(labels));
        expressions.Tokens = resume;
    }

    private static ScriptLexer After(ScriptLexer tokens)
    {
        tokens.Next();
        return tokens;
    }

    /// <summary>Where each argument starts.</summary>
    private List<ScriptLexer> Arguments(ScriptLexer tokens)
    {
        var starts = new List<ScriptLexer>();
        int depth = 0;
        do
        {
            depth += tokens.Nesting;
            if (depth == 1 && (starts.Count == 0 || tokens.Is(",")))
            {
                math.Budget.Spend(Budget.NodeBytes, math.Place, math.Target);
                starts.Add(After(tokens));
            }

            tokens.Next();
        }
        while (depth > 0 && tokens.Kind != TokenKind.End);
        return starts;
    }

    private Value? Call(string function, List<ScriptLexer> arguments)
    {
        // With one argument, these only convert a system that stands elsewhere. ss(parts{:}) is caught at its cell.
        if (arguments.Count < 2)
            return null;
        if (function is "tf" or "zpk")
            return new StoredObject(function);
        int positional = function == "struct" ? 0 : arguments.TakeWhile(start => start.Kind != TokenKind.String).Count();
        string[] names = function == "dss" ? [.. SystemParts.Names[..^1], "E", "Ts"] : SystemParts.Names;
        var named = arguments.Skip(positional).Chunk(2).Where(pair => pair is [{ Kind: TokenKind.String } key, _] && SystemParts.Names.Contains(key.Text, StringComparer.OrdinalIgnoreCase));
        return new Mapping([.. named.Select(pair => Evaluate(pair[0].Text, pair[1])), .. names.Zip(arguments.Take(positional), Evaluate)]);
    }

    private Field Evaluate(string name, ScriptLexer start)
    {
        expressions.Tokens = start;
        try
        {
            var value = expressions.Read();
            variables.Count(value, 1);
            return expressions.Tokens.EndsStatement || expressions.Tokens.Is(")") ? new(name, math.Place, value) : throw expressions.Unexpected();
        }
        catch (InvalidProblemException error)
        {
            math.Budget.Spend(ScriptRun.FailureBytes, math.Place, "the number of statements that are not understood");
            return new(name, math.Place, new Unreadable(error.Message));
        }
    }
}
