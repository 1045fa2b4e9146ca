using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Scripts;

/// <summary>Reads and sets parts of a matrix. A subscript is a list of indices from 1, or null for a colon.</summary>
internal sealed class ScriptIndexing(ScriptMath math)
{
    public Numbers Get(Numbers a, List<Numbers?> subscripts)
    {
        if (subscripts is [var only])
        {
            int[] at = Indices(only, (int)a.Count, mayGrow: false);
            var (height, width) = only is null ? (at.Length, 1)
                : only.IsVector && a.IsVector && a.Count > 1 ? (a.Rows == 1 ? (1, at.Length) : (at.Length, 1))
                : (only.Rows, only.Columns);
            return math.Build(height, width, (i, j) => a.Entries[at[i + (j * height)]]);
        }

        var (rows, columns) = Indices(a, subscripts, mayGrow: false);
        return math.Build(rows.Length, columns.Length, (i, j) => a[rows[i], columns[j]]);
    }

    /// <summary>The matrix with the part set, grown with zeros where the part lies outside. One that nobody shares is changed in place.</summary>
    public Numbers Set(Numbers a, List<Numbers?> subscripts, Numbers part, bool isShared)
    {
        if (subscripts is [var only])
        {
            if (!a.IsVector && a.Count > 0)
                return Reshaped(Set(a.AsColumn(), subscripts, part, isShared), a);
            subscripts = a.Columns == 1 && a.Rows > 1 ? [only, Numbers.Scalar(1)] : [Numbers.Scalar(1), only];
        }

        if (a.Count == 0 && subscripts.Contains(null))
            throw math.Error("a colon needs a matrix that has its size already.");
        var (rows, columns) = Indices(a, subscripts, mayGrow: true);
        bool fits = part.Count == 1 || (part.Count > 0 && part.Count == (long)rows.Length * columns.Length
            && (part.Rows == rows.Length || (part.IsVector && (rows.Length == 1 || columns.Length == 1))));
        if (!fits)
            throw math.Error($"a {part.Rows}×{part.Columns} value is put in a {rows.Length}×{columns.Length} place.");
        math.Work(ScriptMath.EntryCost * rows.Length * columns.Length, rows.Length, columns.Length);
        var (height, width) = (Math.Max(a.Rows, rows.DefaultIfEmpty(-1).Max() + 1), Math.Max(a.Columns, columns.DefaultIfEmpty(-1).Max() + 1));
        var whole = isShared || height > a.Rows || width > a.Columns ? math.Build(height, width, (i, j) => i < a.Rows && j < a.Columns ? a[i, j] : 0) : a;
        for (int at = 0; at < rows.Length * columns.Length; at++)
            whole.Entries[rows[at % rows.Length] + (columns[at / rows.Length] * height)] = part.Entries[part.Count == 1 ? 0 : at];
        return whole;
    }

    /// <summary>What is left after <c>a(…) = []</c>.</summary>
    public Numbers Delete(Numbers a, List<Numbers?> subscripts)
    {
        Numbers Others(Numbers gone, int size) =>
            Numbers.List([.. Enumerable.Range(0, size).Except(Indices(gone, size, mayGrow: false)).Select(at => at + 1.0)]);
        return Get(a, subscripts switch
        {
            [{ } rows, null] => [Others(rows, a.Rows), null],
            [null, { } columns] => [null, Others(columns, a.Columns)],
            [{ } entries] when a.IsVector => [Others(entries, (int)a.Count)],
            _ => throw math.Error("only whole rows or columns can be deleted."),
        });
    }

    private Numbers Reshaped(Numbers column, Numbers like) =>
        column.Count == like.Count ? new(like.Rows, like.Columns, column.Entries) : throw math.Error("an index lies outside the matrix.");

    private (int[] Rows, int[] Columns) Indices(Numbers a, List<Numbers?> subscripts, bool mayGrow) => subscripts is [var rows, var columns]
        ? (Indices(rows, a.Rows, mayGrow), Indices(columns, a.Columns, mayGrow))
        : throw math.Error("a matrix takes one or two indices.");

    private int[] Indices(Numbers? subscript, int size, bool mayGrow)
    {
        math.Budget.Spend(4.0 * (subscript?.Count ?? size), math.Place, math.Target);
        if (subscript is null)
            return [.. Enumerable.Range(0, size)];

        // Logical values are kept as numbers, and a mask of ones would select something else than the indices 1, 1.
        if (subscript.Count > 1 && subscript.Entries.All(index => index is 0 or 1))
            throw math.Error("logical indices are not understood.");
        return Array.ConvertAll(subscript.Entries, index => math.Whole(index, 1) <= (mayGrow ? int.MaxValue : size)
            ? (int)index - 1
            : throw math.Error($"the index {index} lies outside the matrix."));
    }
}
