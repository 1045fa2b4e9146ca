using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Results;

/// <summary>An entry of K as a column of a table: K[1,2], or by the terms of a controller Ki[1,2].</summary>
internal sealed record GainEntry(string Term, int Row, int Column)
{
    public string Name => Wording.Entry(Term, Row, Column);

    /// <summary>Every entry that a gain of any of these layouts has.</summary>
    public static IEnumerable<GainEntry> Of(IEnumerable<GainLayout> layouts) =>
        from block in layouts.SelectMany(layout => layout.Blocks).Distinct()
        group block by block.Name into term
        from i in Enumerable.Range(0, term.Max(block => block.Rows))
        from j in Enumerable.Range(0, term.Where(block => block.Rows > i).Max(block => block.Columns))
        select new GainEntry(term.Key, i, j);

    /// <summary>Null where the result has no such entry.</summary>
    public double? In(Result result)
    {
        if (result.K is not { } k)
            return null;
        if (result.Controller is null)
            return Term == "K" && Row < k.RowCount && Column < k.ColumnCount ? k[Row, Column] : null;
        return result.Controller.Layout().Block(Term) is { } block && Row < block.Rows && Column < block.Columns
            ? k[block.Row + Row, block.Column + Column]
            : null;
    }
}
