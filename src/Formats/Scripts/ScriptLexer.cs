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
    private readonly string _text;
    private readonly Place _file;
    private int _at;
    private int _line;
    private int _start;
    private int _openLists;
    private bool _isRightSide;

    public ScriptLexer(string text, Place file)
    {
        (_text, _file, _line, Text) = (text, file, Math.Max(file.Line, 1), "\n");
        Next();
    }

    public TokenKind Kind { get; private set; }

    /// <summary>The name, the symbol or the content of the string. The end of a line is the symbol "\n".</summary>
    public string Text { get; private set; }

    public double Number { get; private set; }

    public bool SpaceBefore { get; private set; }

    public Place Place { get; private set; }

    /// <summary>The name, or else nothing.</summary>
    public readonly string Word => Kind == TokenKind.Name ? Text : "";

    public readonly bool SpaceAfter => char.IsWhiteSpace(CharAt(_at)) || _text.AsSpan(_at).StartsWith("...");

    public readonly bool EndsStatement => Kind == TokenKind.End || Is("\n") || Is(";") || Is(",");

    /// <summary>1 for an opening bracket, −1 for a closing one.</summary>
    public readonly int Nesting => Kind != TokenKind.Symbol ? 0 : Text switch { "(" or "[" or "{" => 1, ")" or "]" or "}" => -1, _ => 0 };

    /// <summary>The token as it is written.</summary>
    public readonly string Written => _text[_start.._at];

    public readonly string Shown => Kind == TokenKind.End || Is("\n") ? "the end of the line" : UserText.Quoted(Written);

    public readonly bool Is(string symbol) => Kind == TokenKind.Symbol && Text == symbol;

    public readonly string TextUpTo(ScriptLexer later) => _text[_start..later._start].Trim();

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
        _openLists += Is("(") || Is(")") ? 0 : Nesting;
        _isRightSide = Is("=") || (_isRightSide && !(_openLists == 0 && (Is(";") || Is("\n") || Is(","))));

        // After a value and a blank, a quote starts text in a list or a command, and transposes elsewhere.
        bool blankSeparates = _openLists > 0 || !_isRightSide;
        int before = _at;
        PassBlanks();
        (_start, SpaceBefore, Place) = (_at, _at > before, _file.At(_line));
        char first = CharAt(_at);
        if (_at >= _text.Length)
            (Kind, Text) = (TokenKind.End, "");
        else if (char.IsAsciiDigit(first) || (first == '.' && char.IsAsciiDigit(CharAt(_at + 1))))
            ReadNumber();
        else if (char.IsLetter(first) || first == '_')
            ReadName();
        else if (!((first == '"' || (first == '\'' && ((SpaceBefore && blankSeparates) || !afterValue))) && TryReadString(first)))
            ReadSymbol(first);
    }

    private readonly char CharAt(int index) => index < _text.Length ? _text[index] : '\0';

    private readonly int LineEnd => _text.IndexOf('\n', _at) is >= 0 and var end ? end : _text.Length;

    private void PassBlanks()
    {
        while (_at < _text.Length && _text[_at] != '\n')
        {
            if (char.IsWhiteSpace(_text[_at]))
                _at++;
            else if (_text[_at] is '%' or '#')
                PassComment();
            else if (_text.AsSpan(_at).StartsWith("..."))
                (_at, _line) = (Math.Min(_text.Length, LineEnd + 1), _line + 1);
            else
                return;
        }
    }

    /// <summary>Passes the rest of the line or, from a line that holds only %{, the lines up to its %}.</summary>
    private void PassComment()
    {
        int depth = 0;
        for (int lineStart = _text.LastIndexOf('\n', _at) + 1; ; lineStart = ++_at, _line++)
        {
            _at = LineEnd;
            depth += _text.AsSpan(lineStart, _at - lineStart).Trim() switch { "%{" or "#{" => 1, "%}" or "#}" => -1, _ => 0 };
            if (depth <= 0 || _at == _text.Length)
                return;
        }
    }

    private void ReadNumber()
    {
        var match = NumberPattern().EnumerateMatches(_text, _at);
        match.MoveNext();
        var digits = _text.AsSpan(_at, match.Current.Length);
        _at += digits.Length;
        Number = double.Parse(digits.ContainsAny('d', 'D') ? digits.ToString().ToUpperInvariant().Replace('D', 'E') : digits, CultureInfo.InvariantCulture);
        (Kind, Text) = (TokenKind.Number, "");
        if (CharAt(_at) is 'i' or 'j' or 'I' or 'J')
            (Kind, _at) = (TokenKind.Imaginary, _at + 1);
    }

    private void ReadName()
    {
        while (char.IsLetterOrDigit(CharAt(_at)) || CharAt(_at) == '_')
            _at++;
        (Kind, Text) = (TokenKind.Name, _text[_start.._at]);
    }

    private bool TryReadString(char quote)
    {
        for (int end = _at + 1; end < _text.Length && _text[end] != '\n'; end++)
        {
            if (_text[end] != quote || CharAt(++end) == quote)
                continue;
            (Kind, Text, _at) = (TokenKind.String, _text[(_start + 1)..(end - 1)].Replace($"{quote}{quote}", $"{quote}", StringComparison.Ordinal), end);
            return true;
        }

        return false;
    }

    private void ReadSymbol(char first)
    {
        bool isPair = (first, CharAt(_at + 1)) is ('.', '*' or '/' or '^' or '\'') or ('=' or '~' or '!' or '<' or '>', '=') or ('&', '&') or ('|', '|');
        _at += isPair ? 2 : 1;
        _line += first == '\n' ? 1 : 0;
        (Kind, Text) = (TokenKind.Symbol, first is '\u2212' or '\u2013' ? "-" : _text[_start.._at]);
    }

    // The point of 1./x or 1... belongs to what follows.
    [GeneratedRegex(@"\G[0-9]*(\.(?![*/^']|\.\.)[0-9]*)?([eEdD][-+]?[0-9]+)?", RegexOptions.ExplicitCapture)]
    private static partial Regex NumberPattern();
}
