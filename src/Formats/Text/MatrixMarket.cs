using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Text;

/// <summary>The Matrix Market format: a banner, comments, the size, and the entries by position or column by column.</summary>
internal sealed class MatrixMarket
{
    private const string Blanks = " \t\u00a0";

    private readonly string _text;
    private readonly string _name;
    private readonly Place _file;
    private readonly bool _hasPositions;
    private readonly bool _hasValues;

    // What an entry is multiplied by across the diagonal: 0 in a general matrix.
    private readonly int _mirror;
    private int _at;
    private int _line;

    private MatrixMarket(string text, string name, Place file)
    {
        (_text, _name, _file) = (text, UserText.Plain(name), file);
        string[] banner = NextWords(isBanner: true) ?? [];
        if (Array.ConvertAll(banner, word => word.ToLowerInvariant()) is not [_, "matrix", ("coordinate" or "array") and var layout, var kind, var symmetry])
            throw Error("needs a first line like '%%MatrixMarket matrix coordinate real general'.");
        _hasPositions = layout == "coordinate";
        _hasValues = kind switch
        {
            "real" or "double" or "integer" or "unsigned-integer" => true,
            "pattern" when _hasPositions => false,
            "complex" => throw Error("is complex; only real numbers are allowed."),
            _ => throw Error($"has entries of the kind {UserText.Quoted(kind)}, but they must be real, integer or, by position, pattern."),
        };
        _mirror = symmetry switch
        {
            "general" => 0,
            "symmetric" or "hermitian" => 1,
            "skew-symmetric" => -1,
            _ => throw Error($"is {UserText.Quoted(symmetry)}, but must be general, symmetric or skew-symmetric."),
        };
    }

    public static bool Matches(string text) => text.AsSpan().TrimStart() is ['%' or '"', ..] start
        && start.TrimStart("\"% ").StartsWith("MatrixMarket", StringComparison.OrdinalIgnoreCase);

    /// <summary>Reads the size at once, and the entries when they are needed.</summary>
    public static Numbers Read(string text, string name, Place file, Budget budget)
    {
        var reader = new MatrixMarket(text, name, file);
        long[] sizes = reader.ReadSizes();
        Budget.CheckSize(sizes[0], sizes[1], file, name, isSparse: reader._hasPositions);
        var (rows, columns) = ((int)sizes[0], (int)sizes[1]);
        if (rows == 0 || columns == 0 || (reader._mirror != 0 && rows != columns))
            throw reader.Error($"is {rows}×{columns}, but must {(rows == 0 || columns == 0 ? "have entries" : "be square to be symmetric")}.");
        long count = reader._hasPositions ? sizes[2] : reader._mirror == 0 ? sizes[0] * columns : sizes[0] * (rows + reader._mirror) / 2;
        if (count > text.Length)
            throw reader.Error($"declares {count} entries, but the file is too short for them.");
        var first = (reader._at, reader._line);
        var numbers = Numbers.Sparse(rows, columns, () => reader.ReadEntries(first, rows, columns, count), budget, file, name);
        return reader._hasPositions ? numbers : numbers with { AsSparse = null };
    }

    private InvalidProblemException Error(string predicate) => _file.At(_line).Error($"{_name} {predicate}");

    /// <summary>The words of the next line that is neither blank nor a comment; null at the end.</summary>
    private string[]? NextWords(bool isBanner = false)
    {
        while (_at < _text.Length)
        {
            int end = _text.IndexOf('\n', _at) is >= 0 and var found ? found : _text.Length;
            var line = _text.AsSpan(_at..end).Trim();
            (_at, _line) = (end + 1, _line + 1);
            if (!line.IsEmpty && (isBanner || line[0] != '%'))
                return line.ToString().Split(Blanks.ToCharArray(), 6, StringSplitOptions.RemoveEmptyEntries);
        }

        return null;
    }

    private long[] ReadSizes()
    {
        long[] sizes = Array.ConvertAll(NextWords() ?? [], word => long.TryParse(word, provider: null, out long size) ? size : -1);
        return sizes.Length == (_hasPositions ? 3 : 2) && sizes.All(size => size >= 0)
            ? sizes
            : throw Error($"needs a line with its numbers of {(_hasPositions ? "rows, columns and entries" : "rows and columns")} here.");
    }

    private IEnumerable<(int, int, double)> ReadEntries((int At, int Line) first, int rows, int columns, long count)
    {
        (_at, _line) = first;
        int width = (_hasPositions ? 2 : 0) + (_hasValues ? 1 : 0);
        int FirstRow(int column) => _mirror switch { 0 => 0, 1 => column, _ => column + 1 };
        var (i, j) = (FirstRow(0), 0);
        var (hasUpper, hasLower) = (false, false);
        for (long k = 0; k < count; k++)
        {
            string[] words = NextWords() ?? throw Error($"declares {count} entries, but has only {k}.");
            if (words.Length != width)
                throw Error($"needs {(width == 1 ? "one number" : $"{width} numbers")} on each line, between blanks.");
            if (_hasPositions)
                (i, j) = (Position(words[0], rows, "row"), Position(words[1], columns, "column"));
            double value = _hasValues ? Number(words[^1]) : 1;

            // With both triangles given, each entry would count twice.
            (hasUpper, hasLower) = (hasUpper || i < j, hasLower || i > j);
            if (_mirror != 0 && hasUpper && hasLower)
                throw Error("has entries on both sides of its diagonal, so its first line must say general.");
            if (_mirror < 0 && i == j && value != 0)
                throw Error("is skew-symmetric, but has an entry on its diagonal.");
            yield return (i, j, value);
            if (_mirror != 0 && i != j)
                yield return (j, i, _mirror * value);
            (i, j) = i + 1 < rows ? (i + 1, j) : (FirstRow(j + 1), j + 1);
        }

        if (NextWords() is not null)
            throw Error($"has more than the {count} entries that it declares.");
    }

    private int Position(string word, int size, string noun) => Number(word) is var at && double.IsInteger(at) && at >= 1 && at <= size
        ? (int)at - 1
        : throw Error($"has an entry in {noun} {UserText.Plain(word)}, but its {noun}s run from 1 to {size}.");

    private double Number(string word) =>
        NumberText.TryParse(word, out double value) ? value : throw Error($"has an entry that {NumberText.WhyNot(word)}");
}
