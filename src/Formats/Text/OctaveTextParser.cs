using System.Text;
using System.Text.RegularExpressions;
using Gainsmith.Formats.Binary;
using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Text;

/// <summary>What Octave's save writes by default: for each variable some "# keyword: value" lines, then its data.</summary>
internal sealed partial class OctaveTextParser(string text, Place file, Budget budget)
{
    private int _at;
    private int _line = 1;

    public static bool Matches(string text) => FirstVariable().IsMatch(text.AsSpan(0, Math.Min(text.Length, 4096)));

    public Mapping Parse()
    {
        var fields = new List<Field>();
        while (SeekVariable())
            fields.Add(ReadVariable(1));
        return new(fields) { IsWorkspace = true };
    }

    private ReadOnlySpan<char> Line => text.AsSpan(_at) is var rest && rest.IndexOf('\n') is >= 0 and var end ? rest[..end] : rest;

    private (string Name, string Value)? Keyword => Line.TrimStart() is ['#' or '%', .. var rest] && rest.IndexOf(':') is > 0 and var colon
        ? (rest[..colon].Trim().ToString(), rest[(colon + 1)..].Trim().ToString())
        : null;

    private void NextLine() => (_at, _line) = (Math.Min(text.Length, _at + Line.Length + 1), _line + 1);

    private bool SeekVariable()
    {
        while (_at < text.Length && Keyword is not ("name", _))
            NextLine();
        return _at < text.Length;
    }

    private Field ReadVariable(int depth)
    {
        var place = file.At(_line);
        Budget.CheckDepth(depth, place);
        string name = SeekVariable() ? Keyword!.Value.Value : throw place.Error("the file ends inside a struct or a cell.");
        budget.Spend(4 * Budget.NodeBytes, place = file.At(_line), name);
        var variable = new Variable(name, place, new(name, place, budget));
        for (NextLine(); _at < text.Length && Keyword is not ("name", _); NextLine())
        {
            if (Keyword is var (keyword, value))
            {
                variable.Keywords[keyword] = value;
                if (keyword == "length" && variable.Type.EndsWith("string", StringComparison.Ordinal))
                    variable.Texts.Add(ReadText(variable.Count("length")));
            }
            else if (!Line.IsWhiteSpace() && Line.TrimStart()[0] is not ('#' or '%'))
            {
                variable.Data = text.AsMemory((variable.DataStart ??= _at)..(_at + Line.Length));
            }
        }

        return variable.Type switch
        {
            "cell" => new(name, place, ReadCell(variable, depth)),
            "string" or "sq_string" or "null_string" or "null_sq_string" => new(name, place, () =>
                variable.Texts.Count <= 1 ? new Words(string.Concat(variable.Texts)) : throw variable.Matrix.Error("has several lines of text.")),
            _ => ReadOther(variable, depth),
        };
    }

    /// <summary>The length counts bytes, and the text may span lines that look like keywords.</summary>
    private string ReadText(long bytes)
    {
        var lines = new List<string>();
        for (long taken = -1; taken < bytes && _at < text.Length; taken += Encoding.UTF8.GetByteCount(lines[^1]) + 1)
        {
            NextLine();
            lines.Add(Line.ToString());
        }

        return string.Join('\n', lines);
    }

    private List<Field> ReadMembers(long count, int depth)
    {
        var members = new List<Field>();
        while (members.Count < count)
            members.Add(ReadVariable(depth + 1));
        return members;
    }

    private Func<Value> ReadCell(Variable cell, int depth)
    {
        var entries = ReadMembers(StoredMatrix.Product(cell.Dimensions()), depth);
        return () => Items.OfCell(entries.Select(Func<Value> (entry) => entry.Glimpse), cell.Dimensions(), budget);
    }

    /// <summary>Structs, objects and function handles own as many of the following variables as their length says.</summary>
    private Field ReadOther(Variable variable, int depth)
    {
        var members = ReadMembers(variable.Keywords.ContainsKey("length") ? variable.Count("length") : 0, depth);
        return new(variable.Name, variable.Place, () => variable.Type switch
        {
            "scalar struct" => new Mapping(members),
            "struct" => StructArray(members, variable),
            "class" => new StoredObject(variable.Keywords.GetValueOrDefault("classname", "class"), new(variable.Name, variable.Place, () => StructArray(members, variable))),
            "function handle" => new Unreadable(variable.Matrix.Error("is a function handle, not a matrix.").Message, new Mapping(members)),

            // Octave gives up at an instance of a classdef, and leaves the file cut short.
            "object" => new StoredObject("classdef", new(variable.Name, variable.Place, () => throw variable.Matrix.Damaged("Octave did not save it"))),
            _ => ReadMatrix(variable),
        });
    }

    private static Value StructArray(List<Field> members, Variable variable)
    {
        var cells = members.ConvertAll(member => ((member.Glimpse() is Unreadable { Remains: { } remains } ? remains : member.Value) as Items)?.Values ?? throw variable.Matrix.Damaged("a field is no cell"));
        List<Value> structs = [.. Enumerable.Range(0, cells.Select(cell => cell.Count).DefaultIfEmpty().Min()).Select(
            k => new Mapping([.. members.Select((member, j) => new Field(member.Name, member.Place, cells[j][k]))]))];
        return structs is [var only] ? only : new Items(structs);
    }

    private Numbers Range(Variable variable, double from, double step, double to)
    {
        // A few roundings of slack let 0:0.1:0.3 reach its end.
        double length = step == 0 ? 0 : Math.Max(0, Math.Floor((to - from) / step * (1 + 1e-15)) + 1);
        long count = double.IsFinite(length) ? (long)Math.Min(length, 1e18) : throw variable.Matrix.Damaged("a range needs finite numbers");
        Budget.CheckSize(1, count, variable.Place, variable.Name);
        return new(1, (int)count, () =>
        {
            double[] entries = budget.Allocate(1, count, variable.Place, variable.Name);
            for (int j = 0; j < count; j++)
                entries[j] = step > 0 ? Math.Min(to, from + (j * step)) : Math.Max(to, from + (j * step));
            return entries;
        });
    }

    private Numbers ReadMatrix(Variable variable)
    {
        var (type, matrix) = (variable.Type, variable.Matrix);
        if (type is "range" or "double_range")
        {
            return variable.Entries().Take(4).ToList() is [var from, var to, var step]
                ? Range(variable, from.Real, step.Real, to.Real)
                : throw matrix.Damaged("a range needs three numbers");
        }

        if (!type.EndsWith("matrix", StringComparison.Ordinal) && !type.EndsWith("scalar", StringComparison.Ordinal) && type != "bool")
            throw matrix.Error($"is a {UserText.Plain(type)}, not a matrix.");
        bool isSparse = type.StartsWith("sparse", StringComparison.Ordinal);
        var (rows, columns) = matrix.Shape(variable.Dimensions(), isSparse);
        bool byColumn = variable.Keywords.ContainsKey("ndims");
        IEnumerable<Entry> Exactly(long count) => variable.Entries().Skip(byColumn ? variable.Dimensions().Length : 0) is var entries && entries.LongCount() == count
            ? entries
            : throw matrix.Damaged($"it needs {count} numbers, but has {entries.LongCount()}");
        StoredEntry At(double row, double column, Entry entry) => new(row, column, entry.Real, entry.Imaginary);
        Numbers numbers = matrix.Sparse(rows, columns, () => type switch
        {
            "permutation matrix" => Exactly(rows).Select((other, k) => variable.Keywords.GetValueOrDefault("orient") == "c" ? At(other.Real - 1, k, new(1)) : At(k, other.Real - 1, new(1))),
            _ when isSparse => Exactly(3 * variable.Count("nnz")).Chunk(3)
                .Select(entry => At(entry[0].Real - 1, entry[1].Real - 1, entry[2])),
            _ when type.Contains("diagonal", StringComparison.Ordinal) => Exactly(Math.Min(rows, columns)).Select((entry, k) => At(k, k, entry)),
            _ => Exactly(rows * columns).Select((entry, k) => byColumn ? At(k % rows, k / rows, entry) : At(k / columns, k % columns, entry)),
        });
        return isSparse ? numbers : numbers with { AsSparse = null };
    }

    [GeneratedRegex(@"^[ \t]*[#%] name: .*\n\s*[#%] type: ", RegexOptions.Multiline)]
    private static partial Regex FirstVariable();

    private readonly record struct Entry(double Real, double Imaginary = 0);

    private sealed record Variable(string Name, Place Place, StoredMatrix Matrix)
    {
        public Dictionary<string, string> Keywords { get; } = [];

        public List<string> Texts { get; } = [];

        public int? DataStart { get; set; }

        public ReadOnlyMemory<char> Data { get; set; }

        public string Type => Keywords.GetValueOrDefault("type", "variable without a type").Replace("global ", "", StringComparison.Ordinal);

        public long Count(string keyword) =>
            long.TryParse(Keywords.GetValueOrDefault(keyword), provider: null, out long count) && count >= 0 ? count : throw Matrix.Damaged($"its '{keyword}' is no count");

        public long[] Dimensions() =>
            Keywords.ContainsKey("ndims") ? [.. Entries().Take((int)Math.Min(64, Count("ndims"))).Select(size => (long)size.Real)]
            : Keywords.ContainsKey("size") ? [Count("size"), Count("size")]
            : Type.EndsWith("scalar", StringComparison.Ordinal) || Type == "bool" ? [1, 1]
            : [Count("rows"), Count("columns")];

        public IEnumerable<Entry> Entries()
        {
            for (var rest = Data.TrimStart(); !rest.IsEmpty;)
            {
                int length = rest.Span.IndexOfAny(" \t\n\u00a0") is >= 0 and var end ? end : rest.Length;
                yield return Parse(rest.Span[..length]);
                rest = rest[length..].TrimStart();
            }
        }

        private Entry Parse(ReadOnlySpan<char> word) => word is ['(', .. var pair, ')'] && pair.IndexOf(',') is > 0 and var comma
            ? new(Number(pair[..comma]), Number(pair[(comma + 1)..]))
            : new(Number(word));

        private double Number(ReadOnlySpan<char> word) =>
            NumberText.TryParse(word, out double value) ? value : throw Matrix.Error($"has an entry that {NumberText.WhyNot(word.ToString())}");
    }
}
