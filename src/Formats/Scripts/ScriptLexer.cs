using System.Globalization;
using System.Text.RegularExpressions;
using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Scripts;

internal enum TokenKind
{
    End,
    Number,
    Imaginary,
    Name,
    String,
    Symbol,
}

/// <summary>Splits MATLAB or Octave text into tokens. A copy of the struct is a bookmark.</summary>
internal partial struct ScriptLexer
{
    private readonly string text;
    private readonly Place file;
    private int at;
    private int line;
    private int start;
    private int openLists;
    private bool isRightSide;

    public ScriptLexer(string text, Place file)
    {
        (this.text, this.file, line, Text) = (text, file, Math.Max(file.Line, 1), "\n");
        Next();
    }

    public TokenKind Kind { get; private set; }

    /// <summary>The name, the symbol or the content of the string. The end of a line is the symbol "\n".</summary>
    public string Text { get; private set; }

    public double Number { get; private set; }

    public bool SpaceBefore { get; private set; }

    public Place Place { get; private set; }

    public readonly bool SpaceAfter => char.IsWhiteSpace(CharAt(at)) || text.AsSpan(at).StartsWith("...");

    public readonly bool EndsStatement => Kind == TokenKind.End || Is("\n") || Is(";") || Is(",");

    /// <summary>1 for an opening bracket, −1 for a closing one.</summary>
    public readonly int Nesting => Kind != TokenKind.Symbol ? 0 : Text switch { "(" or "[" or "{" => 1, ")" or "]" or "}" => -1, _ => 0 };

    public readonly string Shown => Kind == TokenKind.End || Is("\n") ? "the end of the line" : UserText.Quoted(text[start..at]);

    public readonly bool Is(string symbol) => Kind == TokenKind.Symbol && Text == symbol;

    public bool Take(string symbol)
    {
        bool found = Is(symbol);
        if (found)
            Next();
        return found;
    }

    public void Next()
    {
        bool afterValue = Kind is not (TokenKind.Symbol or TokenKind.End) || Text is ")" or "]" or "}" or "'" or ".'";
        openLists += Is("(") || Is(")") ? 0 : Nesting;
        isRightSide = Is("=") || (isRightSide && !(openLists == 0 && (Is(";") || Is("\n") || Is(","))));

        // After a value and a blank, a quote starts text in a list or a command, and transposes elsewhere.
        bool blankSeparates = openLists > 0 || !isRightSide;
        int before = at;
        PassBlanks();
        (start, SpaceBefore, Place) = (at, at > before, file.At(line));
        char first = CharAt(at);
        if (at >= text.Length)
            (Kind, Text) = (TokenKind.End, "");
        else if (char.IsAsciiDigit(first) || (first == '.' && char.IsAsciiDigit(CharAt(at + 1))))
            ReadNumber();
        else if (char.IsLetter(first) || first == '_')
            ReadName();
        else if (!((first == '"' || (first == '\'' && ((SpaceBefore && blankSeparates) || !afterValue))) && TryReadString(first)))
            ReadSymbol(first);
    }

    private readonly char CharAt(int index) => index < text.Length ? text[index] : '\0';

    private readonly int LineEnd => text.IndexOf('\n', at) is >= 0 and var end ? end : text.Length;

    private void PassBlanks()
    {
        while (at < text.Length && text[at] != '\n')
        {
            if (char.IsWhiteSpace(text[at]))
                at++;
            else if (text[at] is '%' or '#')
                PassComment();
            else if (text.AsSpan(at).StartsWith("..."))
                (at, line) = (Math.Min(text.Length, LineEnd + 1), line + 1);
            else
                return;
        }
    }

    /// <summary>Passes the rest of the line or, from a line that holds only %{, the lines up to its %}.</summary>
    private void PassComment()
    {
        int depth = 0;
        for (int lineStart = text.LastIndexOf('\n', at) + 1; ; lineStart = ++at, line++)
        {
            at = LineEnd;
            depth += text.AsSpan(lineStart, at - lineStart).Trim() switch { "%{" or "#{" => 1, "%}" or "#}" => -1, _ => 0 };
            if (depth <= 0 || at == text.Length)
                return;
        }
    }

    private void ReadNumber()
    {
        var match = NumberPattern().EnumerateMatches(text, at);
        match.MoveNext();
        var digits = text.AsSpan(at, match.Current.Length);
        at += digits.Length;
        Number = double.Parse(digits.ContainsAny('d', 'D') ? digits.ToString().ToUpperInvariant().Replace('D', 'E') : digits, CultureInfo.InvariantCulture);
        (Kind, Text) = (TokenKind.Number, "");
        if (CharAt(at) is 'i' or 'j' or 'I' or 'J')
            (Kind, at) = (TokenKind.Imaginary, at + 1);
    }

    private void ReadName()
    {
        while (char.IsLetterOrDigit(CharAt(at)) || CharAt(at) == '_')
            at++;
        (Kind, Text) = (TokenKind.Name, text[start..at]);
    }

    private bool TryReadString(char quote)
    {
        for (int end = at + 1; end < text.Length && text[end] != '\n'; end++)
        {
            if (text[end] != quote || CharAt(++end) == quote)
                continue;
            (Kind, Text, at) = (TokenKind.String, text[(start + 1)..(end - 1)].Replace($"{quote}{quote}", $"{quote}", StringComparison.Ordinal), end);
            return true;
        }

        return false;
    }

    private void ReadSymbol(char first)
    {
        bool isPair = (first, CharAt(at + 1)) is ('.', '*' or '/' or '^' or '\'') or ('=' or '~' or '!' or '<' or '>', '=');
        at += isPair ? 2 : 1;
        line += first == '\n' ? 1 : 0;
        (Kind, Text) = (TokenKind.Symbol, first is '\u2212' or '\u2013' ? "-" : text[start..at]);
    }

    // The point of 1./x or 1... belongs to what follows.
    [GeneratedRegex(@"\G[0-9]*(\.(?![*/^']|\.\.)[0-9]*)?([eEdD][-+]?[0-9]+)?", RegexOptions.ExplicitCapture)]
    private static partial Regex NumberPattern();
}
