using System.Text;
using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Scripts;

/// <summary>What can be said of a statement without understanding it.</summary>
/// <param name="Names">The names in it, other than those of fields.</param>
/// <param name="Assigned">The variables that it may set.</param>
/// <param name="Length">Its number of tokens.</param>
internal sealed record Statement(List<string> Names, List<string> Assigned, int Length)
{
    /// <summary>Moves to the end of the statement.</summary>
    public static Statement Skim(ref ScriptLexer tokens)
    {
        var start = tokens.Place;
        RefuseTooManyStates(tokens);
        HashSet<string> names = [], outer = [], assigned = [];
        var (depth, count, listsTargets, steps, previous) = (0, 0, tokens.Is("["), false, "");
        for (; depth > 0 || !tokens.EndsStatement; tokens.Next(), count++)
        {
            depth += tokens.Nesting;
            if (depth < 0 || tokens.Kind == TokenKind.End)
                throw start.Error("the brackets of this statement do not match.");
            string symbol = tokens.Kind == TokenKind.Symbol ? tokens.Text : "";
            if (tokens.Kind == TokenKind.Name && previous != ".")
            {
                names.Add(tokens.Text);
                if (depth <= (listsTargets || names.Contains("for") ? 1 : 0))
                    outer.Add(tokens.Text);
            }

            if (symbol == "=" && depth <= (names.Contains("for") ? 1 : 0))
            {
                assigned.UnionWith(outer);
                outer.Clear();
            }

            // Octave also has x++ and ++x.
            steps |= symbol is "+" or "-" && symbol == previous && !tokens.SpaceBefore;
            previous = symbol;
        }

        return new([.. names], [.. steps ? assigned.Union(outer) : assigned], count);
    }

    /// <summary>The words of <c>command x y</c> or <c>command('x', 'y')</c>; null where one has to be worked out.</summary>
    public static List<string>? WordsAfter(ScriptLexer tokens)
    {
        List<string> words = [];
        tokens.Next();
        if (tokens.Take("("))
        {
            for (; tokens.Kind == TokenKind.String; tokens.Take(","))
            {
                words.Add(tokens.Text);
                tokens.Next();
            }
            return tokens.Take(")") && tokens.EndsStatement ? words : null;
        }

        var line = new StringBuilder();
        for (; !tokens.EndsStatement; tokens.Next())
            line.Append(tokens.SpaceBefore ? "\n" : "").Append(tokens.Kind == TokenKind.String ? tokens.Text : tokens.Written);
        return [.. line.ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries)];
    }

    /// <summary>The first row of A = [1 2 …] tells, so a huge plant is refused without reading the rest.</summary>
    private static void RefuseTooManyStates(ScriptLexer ahead)
    {
        if (ahead is not { Kind: TokenKind.Name, Text: "A" })
            return;
        ahead.Next();
        if (!ahead.Take("=") || !ahead.Take("["))
            return;
        while (ahead.Is("\n"))
            ahead.Next();
        for (int entries = 0; ahead.Kind == TokenKind.Number || ahead.Is(",") || (ahead.Is("-") && !ahead.SpaceAfter); ahead.Next())
        {
            if (ahead.Kind == TokenKind.Number && ++entries > Limits.States)
                throw ahead.Place.Error($"A {Budget.TooManyStates}");
        }
    }
}
