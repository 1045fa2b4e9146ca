using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Scripts;

/// <summary>An <c>if</c>, a loop or the like, before any of it is worked out.</summary>
/// <param name="Clauses">Where its keyword stands, and each <c>elseif</c>, <c>case</c> and so on.</param>
/// <param name="After">The place behind its end.</param>
/// <param name="Assigned">The variables that it may set.</param>
internal sealed record Block(List<ScriptLexer> Clauses, ScriptLexer After, HashSet<string> Assigned)
{
    private static readonly HashSet<string> Starts = ["if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect", "function"];

    private static readonly HashSet<string> Ends =
        ["end", "endif", "endfor", "endparfor", "endwhile", "endswitch", "end_try_catch", "until", "end_unwind_protect", "endfunction"];

    private static readonly HashSet<string> Middles = ["elseif", "else", "case", "otherwise", "catch", "unwind_protect_cleanup"];

    // A statement may follow these on their line.
    private static readonly HashSet<string> Bare = ["else", "otherwise", "try", "do", "unwind_protect", "unwind_protect_cleanup"];

    public string Keyword => Clauses[0].Text;

    /// <summary>Whether the text ran out first, as it may in a function.</summary>
    public bool IsOpen { get; private init; }

    /// <summary>The names in it, other than those of fields.</summary>
    public HashSet<string> Names { get; private init; } = [];

    /// <summary>The variables that it declares global and may set.</summary>
    public HashSet<string> Globals { get; private init; } = [];

    public static bool StartsAt(ScriptLexer tokens)
    {
        string word = tokens.Word;
        tokens.Next();
        return Starts.Contains(word) || (word == "arguments" && tokens.EndsStatement);
    }

    public static bool EndsClause(string word) => Ends.Contains(word) || Middles.Contains(word);

    public static bool IsBare(string word) => Bare.Contains(word);

    public static Block Scan(ScriptLexer tokens, ScriptRun run)
    {
        List<ScriptLexer> clauses = [];
        HashSet<string> assigned = [], declared = [], globals = [], names = [];
        int depth = 0;
        do
        {
            string word = tokens.Word;
            if (depth == 0 || (depth == 1 && Middles.Contains(word)))
                clauses.Add(tokens);
            depth += StartsAt(tokens) ? 1 : Ends.Contains(word) ? -1 : 0;
            Budget.CheckDepth(depth, tokens.Place);
            if (tokens.EndsStatement || Bare.Contains(word))
            {
                tokens.Next();
                run.Charge(0);
                continue;
            }
            var statement = Statement.Skim(ref tokens);
            run.Charge(statement.Length);
            names.UnionWith(statement.Names);
            assigned.UnionWith(statement.Assigned);
            if (word is "global" or "persistent" or "syms")
                (word == "global" ? globals : declared).UnionWith(statement.Names[1..]);
        }
        while (depth > 0 && tokens.Kind != TokenKind.End);

        assigned.RemoveWhere(name => Starts.Contains(name) || EndsClause(name));
        return depth == 0 || clauses[0].Text == "function"
            ? new(clauses, tokens, [.. assigned, .. declared, .. globals])
            { IsOpen = depth > 0, Names = names, Globals = [.. globals.Intersect(assigned)] }
            : throw clauses[0].Place.Error($"this '{clauses[0].Text}' has no 'end'.");
    }
}
