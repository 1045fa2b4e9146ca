using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Tables;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Reading;

/// <summary>
/// Reads the name of what a sweep or a fleet varies: an entry of a matrix, a gain of the controller, or a limit.
/// </summary>
internal static class EntryNames
{
    /// <summary>The names of the parts of K, for every controller with states.</summary>
    public static readonly string[] Terms = ["Kp", "Ki", "Kd", "Dc", "Cc", "Bc", "Ac"];

    /// <summary>The part of K that a text such as Kp or ki(1,2) names, if any.</summary>
    public static string? TermOf(string text)
    {
        string name = NamedTable.ParseEntryName(text)?.Key ?? text.Trim();
        return Array.Find(Terms, term => term.Equals(name, StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>The limit that a text names, if any.</summary>
    public static string? LimitOf(string text) => KeyNames.Problem.Find(text.Trim()) is { } key
        ? LimitKeys.Named(key)?.Name : null;

    /// <summary>Reads A[2,1], a(2,1), Kp, Ki[1,2] or minDamping. The label is the same name in its usual spelling.</summary>
    /// <param name="text">The name.</param>
    /// <param name="problem">The problem, whose controller says where a gain stands in K.</param>
    /// <param name="gainKey">The key of K's size that a gain is an entry of.</param>
    /// <exception cref="InvalidProblemException">The text names no entry.</exception>
    public static (string Label, Cell Cell) Parse(string text, Problem? problem, string gainKey)
    {
        if (LimitOf(text) is { } limit)
            return (limit, new(limit, 0, 0));
        var entry = NamedTable.ParseEntryName(text);
        if (entry is { Row: 0 } or { Column: 0 })
            throw Fault(text, "has an index 0, but indices count from 1.");
        GainLayout? layout = problem is null ? null : Sizes.OfModels(problem).First().Layout;
        if (TermOf(text) is { } term)
            return OfGain(text, term, layout, gainKey);

        string gains = layout is { HasStates: true } ? $" The gains of the controller are {Listed(layout)}." : "";
        if (entry is not var (name, row, column))
            throw Fault(text, $"does not name an entry of a matrix, as A[2,1] or K0[1,2] does, nor a limit.{gains}");
        if (KeyNames.Problem.Find(name) is not { } key || Keys.Matrix(key) is null)
            throw Fault(text, $"names none of the matrices that can vary: {string.Join(", ", Keys.Matrices.Select(matrix => matrix.Name))}.{gains}");
        var cell = new Cell(key, row - 1, column - 1);
        return (cell.ToString(), cell);
    }

    private static (string Label, Cell Cell) OfGain(string text, string term, GainLayout? layout, string gainKey)
    {
        GainBlock block = layout?.Block(term) ?? throw Fault(text, layout is { HasStates: true }
            ? $"is no gain of this controller, which has {Listed(layout)}."
            : "is a gain of a controller with states, but the problem has none. Add the key controller.");
        string size = $"{block.Rows}×{block.Columns}";
        if (NamedTable.ParseEntryName(text) is not var (_, row, column))
        {
            return block is { Rows: 1, Columns: 1 }
                ? (term, new(gainKey, block.Row, block.Column))
                : throw Fault(text, $"is {size}, so it needs an index, as in {term}[1,1].");
        }
        return row <= block.Rows && column <= block.Columns
            ? (Wording.Entry(term, row - 1, column - 1), new(gainKey, block.Row + row - 1, block.Column + column - 1))
            : throw Fault(text, $"lies outside {term}, which is {size}.");
    }

    private static string Listed(GainLayout layout) => Wording.Listed([.. layout.Blocks.Select(block => block.Name)]);

    private static InvalidProblemException Fault(string text, string predicate) => new($"{UserText.Quoted(text)} {predicate}");
}
