using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Text;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Reading;

/// <summary>Takes the value of a field as the kind that its key needs.</summary>
internal static class FieldValues
{
    /// <summary>Whether it is null or [], which stand for a key that is left out.</summary>
    public static bool IsEmpty(this Field field) => field.Value is Nothing or Numbers { Count: 0 } or Items { Values.Count: 0 };

    public static string AsText(this Field field) => field.Value switch
    {
        Words words => words.Text,
        Numbers { Rank: 0 } number => NumberText.Write(number[0, 0]),
        Items { Values: [Words words] } => words.Text,
        StoredObject { ClassName: "string" } strings when strings.Instances() is [Words words] => words.Text,
        StoredObject { ClassName: "string" } => throw field.Error("is a MATLAB string object that is not one text, or cannot be read. Save it as text in single quotes."),
        _ => throw field.Error("must be text."),
    };

    /// <summary>Its place among the words that it may be.</summary>
    public static int AsChoice(this Field field, string[] words)
    {
        string text = field.AsText().Trim();
        return Array.FindIndex(words, word => word.Equals(text, StringComparison.OrdinalIgnoreCase)) is >= 0 and var place
            ? place
            : throw field.Error($"is {UserText.Quoted(text)}, but must be '{string.Join("' or '", words)}'.");
    }

    public static Feedback AsFeedback(this Field field) => (Feedback)field.AsChoice(((ChoiceKey)Keys.Named("feedback")).Words);

    /// <summary>A list of texts. One text holds several, between commas or line ends, unless only one is wanted.</summary>
    public static string[] AsNames(this Field field, int wanted) => field.Value switch
    {
        Words words when wanted == 1 => [words.Text.Trim()],
        Words words => [.. words.Text.Split([',', ';', '\t', '\n'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .Select(name => name.Trim('"'))],
        Items items when items.Values.All(item => item is Words or Numbers { Rank: 0 }) =>
            [.. items.Values.Select(item => new Field(field.Name, field.Place, item).AsText().Trim())],
        _ => throw field.Error("must be a list of names, each of them text."),
    };

    public static double AsNumber(this Field field, Budget budget)
    {
        bool isFlag = field.Value is Words words && bool.TryParse(words.Text, out _);
        return !isFlag && field.AsNumbers(budget) is { Count: 1 } number && double.IsFinite(number[0, 0])
            ? number[0, 0]
            : throw field.Error("must be one finite number.");
    }

    /// <summary>A list of objects, each named by its position. One object alone counts as a list, as <c>jsonencode</c> writes it.</summary>
    public static IEnumerable<(string Name, Mapping Mapping)> AsMappings(this Field field)
    {
        var values = field.Value is Items items ? items.Values : [field.Value];
        return values.Select((value, i) => ($"{field.Name}[{i + 1}]", value as Mapping ?? throw field.Error(value is StoredObject stored
            ? WhyNotObject(field.Name + "{k}", stored)
            : $"must be a list of objects with keys, but entry {i + 1} is not one.")));
    }

    public static Numbers AsNumbers(this Field field, Budget budget) => field.Value switch
    {
        // Without quotes, YAML makes [1 2; 3 4] a list of one text.
        Items { Values: [Words only] } when only.Text.Contains(';') => Leaf(field, only, budget),
        Items items => Stack(field, items.Values, budget),
        var value => Leaf(field, value, budget),
    };

    /// <summary>The properties of each object in an array of them, or the texts of a string. Empty where one cannot be opened.</summary>
    public static List<Value> Instances(this StoredObject stored)
    {
        static IEnumerable<Value?> Inside(Value? value) => value switch
        {
            StoredObject wrapper => Inside(wrapper.Contents?.Peek()),
            Items items => items.Values.SelectMany(Inside),
            _ => [value],
        };
        var found = Inside(stored).ToList();
        return found.All(value => value is Mapping or Words) ? [.. found.OfType<Value>()] : [];
    }

    /// <summary>The rest of a sentence about a stored object, with the line that exports it.</summary>
    public static string WhyNotObject(string name, StoredObject stored) =>
        $"is a stored {UserText.Plain(stored.ClassName)} object, which cannot be read here. If it is a system, export its matrices in MATLAB or Octave: "
        + $"[A,B,C,D,Ts] = ssdata({UserText.Plain(name)}); save('plant.mat','A','B','C','D','Ts','-v7')";

    private static Numbers Leaf(Field field, Value value, Budget budget) => value switch
    {
        Numbers numbers => numbers,
        Nothing => Numbers.Scalar(double.NaN),
        Words words when NumberText.TryParseEntry(words.Text, out double number) => Numbers.Scalar(number),
        Words words => MatrixString.Parse(field, words.Text, budget),
        StoredObject when StoredSystem.TryOpen(field.Name, field.Place, value) is not null =>
            throw field.Error($"is a system, not a matrix. --map plant={UserText.Plain(field.Name)} takes it as the plant, and --ignore {UserText.Plain(field.Name)} drops it."),
        StoredObject stored => throw field.Error(WhyNotObject(field.Name, stored)),
        Mapping parts when SciPySparse.Matches(parts) => new SciPySparse(field, parts, budget).Read(),
        Items => throw field.Error("is nested too deeply. A matrix is a list of rows of numbers."),
        _ => throw field.Error("must be a number or a matrix, not an object with keys."),
    };

    private static Numbers Stack(Field field, IReadOnlyList<Value> values, Budget budget)
    {
        Numbers Entry(Value value, string position) =>
            Leaf(field with { Name = $"{field.Name}[{position}]" }, value, budget);

        Numbers Row(Value value, int i) => value is Items row
            ? Numbers.List([.. row.Values.Select((entry, j) => Entry(entry, $"{i + 1},{j + 1}") is { Rank: 0 } number
                ? number[0, 0]
                : throw field.Error($"has a list in row {i + 1}, column {j + 1}, where a number belongs."))])
            : Entry(value, $"{i + 1}");

        var rows = values.Select(Row).ToList();
        if (rows.All(row => row.Rank == 0))
            return Numbers.List([.. rows.Select(row => row[0, 0])]);
        int columns = rows[0].Columns;
        if (rows.FindIndex(row => row.Rows != 1 || row.Columns != columns) is >= 0 and var odd)
        {
            throw field.Error(rows[odd].Rows != 1
                ? $"has a matrix where row {odd + 1} belongs."
                : $"has {columns} entries in row 1, but {rows[odd].Columns} in row {odd + 1}. Every row needs the same number.");
        }

        double[] entries = budget.Allocate(rows.Count, columns, field.Place, field.Name);
        for (int i = 0; i < rows.Count; i++)
        {
            double[] row = rows[i].Entries;
            for (int j = 0; j < columns; j++)
                entries[i + (j * rows.Count)] = row[j];
        }

        return new Numbers(rows.Count, columns, entries) { Rank = 2 };
    }
}
