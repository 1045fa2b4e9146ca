using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Tables;
using Gainsmith.Formats.Text;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Reading;

/// <summary>A gain as a file holds it. A result without a gain has no K, and a bare matrix has no name and no sign.</summary>
internal sealed record StoredGain(string? Name, Field? K, Feedback? Feedback, Place Place)
{
    /// <summary>The gain at the size and in the sign convention of a problem.</summary>
    public Matrix<double> For(Problem problem)
    {
        var (_, m, q, _, _) = Sizes.OfModels(problem).First();
        var field = K ?? throw Place.Error("this result has no gain.");
        var gain = new MatrixField(field, new Budget()).Finite().Sized(m, q);
        if (gain.RowCount != m || gain.ColumnCount != q)
            throw field.Error($"is {gain.RowCount}×{gain.ColumnCount}, but the plant needs {m}×{q}: one row per input and one column per output.");
        return (Feedback ?? problem.Feedback) == problem.Feedback ? gain : gain.Map(entry => 0 - entry);
    }
}

/// <summary>Finds the gains in any file that holds some: a matrix, a problem, a workspace, or whatever --out wrote.</summary>
internal static class StoredGains
{
    public static List<StoredGain> Read(string path, ReadOptions options) => Directory.Exists(path)
        ? [.. In(new DocumentReader(new Budget(), options).Read(path), new(path), options)]
        : Parse(InputFile.Read(path), InputFile.PlaceOf(path), options);

    public static List<StoredGain> Parse(ArraySegment<byte> bytes, Place file, ReadOptions options)
    {
        var reader = new DocumentReader(new Budget(), options);
        if (reader.ParseBinary(bytes, file) is { } binary)
            return [.. In(binary, file, options)];
        var utf8 = TextDecoding.ToUtf8(bytes, file, options.Notice);
        if (Path.GetExtension(file.File)?.ToUpperInvariant() == ".H")
            return [.. HeaderGains.Read(TextDecoding.ToLines(utf8), file)];
        if (DocumentReader.IsJson(utf8, file))
        {
            var gains = new List<StoredGain>();
            JsonParser.ParseEach(utf8.Span, file, (value, place) => gains.AddRange(In(value, place, options)));
            return gains;
        }

        return NamedTable.Find(TextDecoding.ToLines(utf8), file) is { } table && table.Header.Cells.Any(heading => GainEntry(heading) is not null)
            ? In(table)
            : [.. In(reader.ParseText(utf8, file), file, options)];
    }

    private static IEnumerable<StoredGain> In(Value value, Place place, ReadOptions options) => value switch
    {
        Mapping mapping => In(mapping, place, options),
        Items { Values: [Mapping, ..] } results => results.Values.SelectMany(result => In(result, place, options)),
        _ => [new(null, new("K", place, value), null, place)],
    };

    private static IEnumerable<StoredGain> In(Mapping mapping, Place place, ReadOptions options)
    {
        Field? Find(string name) => FieldSelection.Find(mapping, name);
        string? mapped = options.Map.FirstOrDefault(pair => FieldSelection.IsGainKey(pair.Key)).Value;

        // In a workspace, k is more likely a spring or a counter than the gain.
        var candidates = ((string[])(mapped is null ? ["K", "K0"] : [mapped])).Select(Find).OfType<Field>();
        var gain = candidates.OrderBy(field => char.IsLower(field.Name.FirstOrDefault())).FirstOrDefault() ?? throw place.Error(
            $"there is no {UserText.Plain(mapped ?? "K or K0")}, only {UserText.List(mapping.Fields.Select(field => field.Name))}. --map K=NAME takes the gain from another name.");
        var (name, feedback) = (Find("name"), Find("feedback"));
        if (name?.Peek() is Items { Values.Count: > 1 })
        {
            var (names, gains, signs) = (Column(name), Column(gain), Column(feedback));
            return names.Select((entry, k) => new StoredGain(entry.AsText(), Unpadded(gains.ElementAtOrDefault(k)), Sign(signs.ElementAtOrDefault(k)), place));
        }

        // A problem file that does not say has the default sign; a workspace that does not say tells nothing.
        var sign = Sign(feedback) ?? (!mapping.IsWorkspace && Find("A") is not null ? Feedback.Positive : null);
        return [new((name?.Peek() as Words)?.Text, gain.IsEmpty() ? null : gain, sign, place)];
    }

    private static Feedback? Sign(Field? feedback) => feedback is null || feedback.IsEmpty() ? null : feedback.AsFeedback();

    private static List<Field> Column(Field? list) =>
        list?.Value is Items items ? [.. items.Values.Select(value => new Field(list.Name, list.Place, value))] : [];

    /// <summary>Among several gains, one that is smaller than the largest is padded with NaN, and a missing one is all NaN.</summary>
    private static Field? Unpadded(Field? gain)
    {
        if (gain?.Value is not Numbers { Count: > 0 } padded)
            return null;
        var given = padded.Entries.Index().Where(entry => !double.IsNaN(entry.Item)).Select(entry => Math.DivRem(entry.Index, padded.Rows)).ToList();
        if (given.Count == 0)
            return null;
        var (rows, columns) = (given.Max(at => at.Remainder) + 1, given.Max(at => at.Quotient) + 1);
        return new(gain.Name, gain.Place, new Numbers(rows, columns, [.. Enumerable.Range(0, rows * columns).Select(at => padded[at % rows, at / rows])]));
    }

    private static (int Row, int Column)? GainEntry(string heading) =>
        NamedTable.ParseEntryName(heading) is ("K" or "k", > 0 and var row, > 0 and var column) ? (row - 1, column - 1) : null;

    private static List<StoredGain> In(NamedTable table)
    {
        table.CheckLength();
        var entries = table.Header.Cells.Index().Where(cell => GainEntry(cell.Item) is not null).Select(cell => (cell.Index, At: GainEntry(cell.Item)!.Value)).ToList();
        var (rows, columns, budget) = (entries.Max(entry => entry.At.Row) + 1, entries.Max(entry => entry.At.Column) + 1, new Budget());
        if ((long)rows * columns > (long)entries.Count * entries.Count || entries.DistinctBy(entry => entry.At).Count() < entries.Count)
            throw table.Header.Place.Error("the columns of K do not make up a matrix: some are missing or stand twice.");
        int signColumn = table.Column("feedback");
        StoredGain Gain(TableRow row)
        {
            if (table.Misfit(row) is { } misfit)
                throw row.Place.Error(misfit);
            double[] gain = budget.Allocate(rows, columns, row.Place, "K");
            Array.Fill(gain, double.NaN);
            foreach (var (index, at) in entries.Where(entry => row[entry.Index].Length > 0))
            {
                if (table.Numbers.Read(row[index], out gain[at.Row + (at.Column * rows)]) is { } why)
                    throw row.Place.Error($"{table.Header[index]} {why}");
            }

            var sign = signColumn < 0 || row[signColumn].Length == 0 ? null : Sign(new("feedback", row.Place, new Words(row[signColumn])));

            // The writer puts an apostrophe before a name that a spreadsheet would take for a formula.
            string name = row[table.NameColumn] is ['\'', .. var guarded] ? guarded : row[table.NameColumn];
            return new(name, Unpadded(new("K", row.Place, new Numbers(rows, columns, gain))), sign, row.Place);
        }

        return [.. table.Rows.Select(Gain)];
    }
}
