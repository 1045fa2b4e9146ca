using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Scripts;

/// <summary><c>function [outputs] = name(inputs)</c>, and where its body starts.</summary>
internal sealed record FunctionHeader(string Name, List<string> Inputs, List<string> Outputs, ScriptLexer Body)
{
    /// <summary>Null where it has no name.</summary>
    public static FunctionHeader? Of(ScriptLexer tokens)
    {
        List<string> names = [], outputs = [];
        tokens.Next();
        for (int depth = 0; tokens.Kind != TokenKind.End && tokens.Word != "function" && (depth > 0 || !tokens.EndsStatement); tokens.Next())
        {
            depth += tokens.Nesting;
            if (tokens.Is("=") && depth == 0)
                (outputs, names) = (names, []);
            else if (tokens.Kind == TokenKind.Name || tokens.Is("~"))
                names.Add(tokens.Text);
        }
        return names.Count == 0 ? null : new(names[0], names[1..], outputs, tokens);
    }
}

/// <summary><c>@(inputs) body</c>, with the values that its other names had then.</summary>
internal sealed record Closure(List<string> Inputs, ScriptLexer Body, List<Field> Captured) : Value;
