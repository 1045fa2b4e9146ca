using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Tables;
using Gainsmith.Numerics;

namespace Gainsmith.Formats.Reading;

/// <summary>The gains in a table with a column for each entry: K[1,2], or by the terms of a controller Ki[1,2].</summary>
internal sealed class TableGains
{
    private readonly NamedTable _table;
    private readonly Budget _budget = new();
    private readonly ILookup<string, Entry> _terms;

    private TableGains(NamedTable table) => (_table, _terms) = (table, EntriesOf(table).ToLookup(entry => entry.Term));

    public static bool AreIn(NamedTable table) => EntriesOf(table).Any();

    public static List<StoredGain> Read(NamedTable table)
    {
        table.CheckLength();
        var gains = new TableGains(table);
        foreach (var term in gains._terms)
        {
            var (rows, columns) = SizeOf(term);
            long count = term.Count();
            if ((long)rows * columns > count * count || term.DistinctBy(entry => (entry.Row, entry.Column)).Count() < count)
                throw table.Header.Place.Error($"the columns of {term.Key} do not make up a matrix: some are missing or stand twice.");
        }
        return [.. table.Rows.Select(gains.Of)];
    }

    private static IEnumerable<Entry> EntriesOf(NamedTable table)
    {
        foreach (var (index, heading) in table.Header.Cells.Index())
        {
            if (NamedTable.ParseEntryName(heading) is (var name, > 0 and var row, > 0 and var column)
                && (name is "K" or "k" ? "K" : EntryNames.TermOf(name)) is { } term)
                yield return new(index, term, row - 1, column - 1);
        }
    }

    private static (int Rows, int Columns) SizeOf(IEnumerable<Entry> term) =>
        (term.Max(entry => entry.Row) + 1, term.Max(entry => entry.Column) + 1);

    private StoredGain Of(TableRow row)
    {
        if (_table.Misfit(row) is { } misfit)
            throw row.Place.Error(misfit);
        int signColumn = _table.Column("feedback");
        Feedback? sign = signColumn < 0 || row[signColumn].Length == 0
            ? null
            : new Field("feedback", row.Place, new Words(row[signColumn])).AsFeedback();

        // The writer puts an apostrophe before a name that a spreadsheet would take for a formula.
        string name = row[_table.NameColumn] is ['\'', .. var guarded] ? guarded : row[_table.NameColumn];
        var terms = _terms.Select(term => (term.Key, Value: Term(row, term))).Where(term => term.Value is not null)
            .ToDictionary(term => term.Key, term => term.Value!);
        return new(name, terms.Count == 0
            ? null
            : new Field("K", row.Place, terms.GetValueOrDefault("K") ?? Joined(terms, row.Place)), sign, row.Place)
        {
            Type = (terms.ContainsKey("Ki"), terms.ContainsKey("Kd")) switch
            {
                _ when terms.ContainsKey("K") => null,
                (true, true) => ControllerType.Pid,
                (true, false) => ControllerType.Pi,
                (false, true) => ControllerType.Pd,
                _ => null,
            },
        };
    }

    private Numbers? Term(TableRow row, IEnumerable<Entry> term)
    {
        var (rows, columns) = SizeOf(term);
        double[] values = _budget.Allocate(rows, columns, row.Place, "K");
        Array.Fill(values, double.NaN);
        foreach (var entry in term.Where(entry => row[entry.Index].Length > 0))
        {
            if (_table.Numbers.Read(row[entry.Index], out values[entry.Row + (entry.Column * rows)]) is { } why)
                throw row.Place.Error($"{_table.Header[entry.Index]} {why}");
        }
        return StoredGains.Unpadded(new(rows, columns, values));
    }

    /// <summary>[Kp Ki Kd] or [Dc Cc; Bc Ac].</summary>
    private static Numbers Joined(Dictionary<string, Numbers> terms, Place place)
    {
        Numbers? Beside(params string[] names)
        {
            Numbers[] parts = [.. names.Select(terms.GetValueOrDefault).OfType<Numbers>()];
            return parts.Length == 0 ? null
                : parts.All(part => part.Rows == parts[0].Rows) ? new(
                    parts[0].Rows, parts.Sum(part => part.Columns), [.. parts.SelectMany(part => part.Entries)])
                : throw place.Error($"{string.Join(", ", terms.Keys)} do not make up a gain: entries are missing.");
        }

        return (Beside("Kp", "Ki", "Kd"), Beside("Dc", "Cc"), Beside("Bc", "Ac")) switch
        {
            ({ } pid, null, null) => pid,
            (null, { } top, { } bottom) when top.Columns == bottom.Columns => new(top.Rows + bottom.Rows, top.Columns,
                [.. top.Entries.Chunk(top.Rows).Zip(bottom.Entries.Chunk(bottom.Rows))
                    .SelectMany(column => column.First.Concat(column.Second))]),
            _ => throw place.Error($"{string.Join(", ", terms.Keys)} do not make up the gain of one controller."),
        };
    }

    private sealed record Entry(int Index, string Term, int Row, int Column);
}
