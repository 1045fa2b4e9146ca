using System.Globalization;
using System.Text;
using System.Text.Json;
using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Text;

/// <summary>JSON as people and tools write it: with comments, trailing commas, NaN, Infinity and keys without quotes.</summary>
/// <remarks>System.Text.Json cannot read a bare NaN, which Python writes, so it only unescapes the strings.</remarks>
internal ref struct JsonParser
{
    private readonly ReadOnlySpan<byte> _text;
    private readonly Place _file;
    private readonly Budget _budget;
    private int _at;
    private int _line;

    private JsonParser(ReadOnlySpan<byte> text, Place start, Budget budget)
    {
        _text = text;
        _budget = budget;
        _file = start;
        _line = Math.Max(start.Line, 1);
    }

    private readonly Place Here => _file.At(_line);

    public static Value Parse(ReadOnlySpan<byte> utf8, Place start, Budget budget)
    {
        var parser = new JsonParser(utf8, start, budget);
        var value = parser.ReadValue("the file", 1);
        return parser.Peek() < 0 ? value : throw parser.Unexpected("the end of the file");
    }

    /// <summary>Reads values that follow each other, as in JSON Lines, and lets go of each once it is used.</summary>
    public static void ParseEach(ReadOnlySpan<byte> utf8, Place start, Action<Value, Place> use)
    {
        var parser = new JsonParser(utf8, start, new Budget());
        while (parser.Peek() >= 0)
        {
            var place = parser.Here;
            parser = new JsonParser(parser._text[parser._at..], place, new Budget());
            use(parser.ReadValue("the file", 1), place);
        }
    }

    private Value ReadValue(string key, int depth)
    {
        Budget.CheckDepth(depth, Here);
        switch (Peek())
        {
            case '{':
                return ReadObject(depth);
            case '[':
                return ReadList(key, depth);
            case '"' or '\'':
                return new Words(ReadString());
        }

        var word = ReadWord("a value");
        if (word.SequenceEqual("null"u8))
            return new Nothing();
        if (word.SequenceEqual("true"u8) || word.SequenceEqual("false"u8))
            return new Words(Encoding.UTF8.GetString(word));
        return Numbers.Scalar(ToNumber(word, key));
    }

    private Mapping ReadObject(int depth)
    {
        var fields = new List<Field>();
        for (_at++; Peek() != '}'; PassComma('}'))
        {
            var place = Here;
            string key = Peek() is '"' or '\'' ? ReadString() : Encoding.UTF8.GetString(ReadWord("a key or '}'"));
            if (Peek() != ':')
                throw Unexpected($"':' after {UserText.Quoted(key)}");
            _at++;
            _budget.Spend(Budget.NodeBytes, place, key);
            fields.Add(new Field(key, place, ReadValue(key, depth + 1)));
        }

        _at++;
        return new Mapping(fields);
    }

    private Value ReadList(string key, int depth)
    {
        var list = new ListBuilder(key, Here, _budget);
        for (_at++; Peek() != ']'; PassComma(']'))
        {
            if (Peek() is '{' or '[' or '"' or '\'')
                list.Add(ReadValue(key, depth + 1));
            else
                list.Add(ToNumber(ReadWord("a value or ']'"), key));
        }

        _at++;
        return list.Build();
    }

    private void PassComma(char close)
    {
        if (Peek() == ',')
            _at++;
        else if (Peek() != close)
            throw Unexpected($"',' or '{close}'");
    }

    private readonly double ToNumber(ReadOnlySpan<byte> word, string key)
    {
        if (word is [>= (byte)'0' and <= (byte)'9'])
            return word[0] - '0';
        if (double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            return value;
        string spelt = Encoding.UTF8.GetString(word);
        if (spelt is "null" or "None")
            return double.NaN;
        return NumberText.TryParseEntry(spelt, out value) ? value : throw Here.Error($"a value in {UserText.Plain(key)} {NumberText.WhyNot(spelt)}");
    }

    private ReadOnlySpan<byte> ReadWord(string expected)
    {
        var rest = _text[_at..];
        int length = 0;
        while (length < rest.Length && (char)rest[length] is not (' ' or '\t' or '\r' or '\n' or ',' or ':' or '[' or ']' or '{' or '}' or '"' or '/' or '#'))
            length++;
        if (length == 0)
            throw Unexpected(expected);
        if (rest.StartsWith("“"u8) || rest.StartsWith("„"u8))
            throw Here.Error("this line has typographic quotes; JSON needs straight ones (\").");
        _at += length;
        return rest[..length];
    }

    private string ReadString()
    {
        int start = _at++;
        while (_at < _text.Length && _text[_at] != _text[start] && _text[_at] != '\n')
            _at += _text[_at] == '\\' ? 2 : 1;
        if (_at >= _text.Length || _text[_at] == '\n')
            throw Here.Error("a string has no closing quote.");
        var quoted = _text[start..++_at];
        _budget.Spend(2.0 * quoted.Length, Here, "a string");
        if (!quoted.Contains((byte)'\\'))
            return Encoding.UTF8.GetString(quoted[1..^1]);
        try
        {
            var reader = new Utf8JsonReader(quoted);
            reader.Read();
            return reader.GetString()!;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw Here.Error("a string has a bad escape. Use double quotes, and write a backslash as \\\\.", error);
        }
    }

    /// <summary>Passes blanks and comments, and gives the next byte, or -1 at the end.</summary>
    private int Peek()
    {
        while (_at < _text.Length)
        {
            switch (_text[_at..])
            {
                case [(byte)' ' or (byte)'\t', ..] or [(byte)'\r', (byte)'\n', ..]:
                    _at++;
                    break;
                case [(byte)'\n' or (byte)'\r', ..]:
                    _at++;
                    _line++;
                    break;
                case [0xC2, 0xA0, ..]: // A no-break space, from a web page.
                    _at += 2;
                    break;
                case [(byte)'/', (byte)'/', ..] or [(byte)'#', ..]:
                    _at = _text[_at..].IndexOfAny("\r\n"u8) is >= 0 and var end ? _at + end : _text.Length;
                    break;
                case [(byte)'/', (byte)'*', .. var comment]:
                    int length = comment.IndexOf("*/"u8);
                    _line += length >= 0 ? comment[..length].Count((byte)'\n') : throw Here.Error("a comment has no closing */.");
                    _at += length + 4;
                    break;
                default:
                    return _text[_at];
            }
        }

        return -1;
    }

    private readonly InvalidProblemException Unexpected(string expected)
    {
        if (_at >= _text.Length)
            return Here.Error($"expected {expected}, but the file ends.");
        string found = Encoding.UTF8.GetString(_text[_at..Math.Min(_text.Length, _at + 20)]).Split('\r', '\n')[0];
        return Here.Error($"expected {expected}, but found {UserText.Quoted(found)}.");
    }
}
