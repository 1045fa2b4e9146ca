using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Scripts;

/// <summary>Lets the search for rival systems see into the functions that a script defines, since sys = plant() shows nothing itself.</summary>
internal static class LocalFunctions
{
    /// <summary>Gives each function its body as a trace. One that is no variable yet, as in a function file, is listed as @name.</summary>
    public static Mapping AddTo(Mapping workspace, ScriptLexer tokens)
    {
        // What they compute must not crowd out the problem.
        var budget = new Budget();
        var variables = workspace.Fields.ToDictionary(variable => variable.Name);
        var math = new ScriptMath(budget);
        var functions = Headers(tokens, budget).Select(header => (Header: header, Names: NamesIn(header)))
            .Where(function => function.Names.Count > 0)
            .ToLookup(
                function => variables.ContainsKey(function.Names[0]) ? function.Names[0] : $"@{function.Names[0]}",
                function => new Field(function.Names[0], function.Header.Place, () => Survey(function.Header, function.Names[1..], variables, math)));
        var unlisted = functions.Where(named => !variables.ContainsKey(named.Key))
            .Select(named => new Field(named.Key, named.First().Place, new Unreadable(named.First().Error("is a function, and nothing is executed.").Message)));
        return workspace with
        {
            Fields = [.. workspace.Fields.Concat(unlisted).Select(
                variable => variable with { Traces = [.. variable.Traces, .. functions[variable.Name].Select(body => new StoredObject("function", body))] })],
        };
    }

    /// <summary>Where each function starts, but for the one that is the file.</summary>
    private static IEnumerable<ScriptLexer> Headers(ScriptLexer tokens, Budget budget)
    {
        while (tokens.Kind != TokenKind.End && tokens.EndsStatement)
            tokens.Next();
        for (bool startsStatement = false; tokens.Kind != TokenKind.End; tokens.Next())
        {
            if (startsStatement && tokens is { Kind: TokenKind.Name, Text: "function" })
            {
                budget.Spend(ScriptParser.FailureBytes, tokens.Place, "the number of functions");
                yield return tokens;
            }

            startsStatement = tokens.EndsStatement;
        }
    }

    /// <summary>The name of the function, and then those of its arguments.</summary>
    public static List<string> NamesIn(ScriptLexer header)
    {
        var names = new List<string>();
        header.Next();
        for (int depth = 0; header is not ({ Kind: TokenKind.End } or { Kind: TokenKind.Name, Text: "function" }) && (depth > 0 || !header.EndsStatement); header.Next())
        {
            depth += header.Nesting;
            if (header.Is("="))
                names.Clear();
            else if (header.Kind == TokenKind.Name)
                names.Add(header.Text);
        }

        return names;
    }

    /// <summary>A local C or dt is part of a system only where the function sets an A and a B too.</summary>
    private static Mapping Survey(ScriptLexer tokens, List<string> arguments, Dictionary<string, Field> variables, ScriptMath math)
    {
        Statement.Skim(ref tokens);
        var passed = arguments.Select(variables.GetValueOrDefault).OfType<Field>().Where(variable => variable.Peek() is not null);
        var locals = ScriptParser.SurveyFunction(tokens, passed, math).Fields;
        bool Sets(string name) => !arguments.Contains(name) && locals.Any(local => local.Name == name);
        bool setsPlant = Sets("A") && Sets("B");
        return new([.. locals.Select(local => setsPlant ? local : local with { Name = $"local {local.Name}" })]);
    }
}
