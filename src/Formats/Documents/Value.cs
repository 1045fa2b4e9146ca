using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Sparse;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Documents;

/// <summary>What a file holds, whatever its format. Parsers make values, and the binder makes a problem of them.</summary>
internal abstract record Value;

/// <summary>A null, or nothing at all.</summary>
/// <param name="IsBlank">Whether not even a null is written, as after a bare key in YAML.</param>
internal sealed record Nothing(bool IsBlank = false) : Value;

internal sealed record Words(string Text) : Value;

/// <summary>A list that is not just numbers.</summary>
internal sealed record Items(IReadOnlyList<Value> Values) : Value
{
    /// <summary>The rows of a cell, whose values run down its columns; 0 for any other list.</summary>
    public int Rows { get; init; }

    /// <summary>The values of a cell, row by row.</summary>
    public IEnumerable<Items> ByRow() =>
        Values.Index().GroupBy(entry => entry.Index % Rows, entry => entry.Item).Select(row => new Items([.. row]));

    /// <summary>A cell. One entry that cannot be read makes it unreadable, but does not hide the others.</summary>
    public static Value OfCell(IEnumerable<Func<Value>> entries, long[] dimensions, Budget budget)
    {
        var values = new List<Value>();
        foreach (var decode in entries)
        {
            try
            {
                values.Add(decode());
            }
            catch (InvalidProblemException error) when (budget.ToleratesFault())
            {
                values.Add(new Unreadable(error.Message));
            }
        }

        var cell = new Items(values) { Rows = dimensions is [var rows, _] ? (int)Math.Clamp(rows, 0, values.Count) : 0 };
        return values.OfType<Unreadable>().FirstOrDefault() is { } fault ? new Unreadable(fault.Reason, cell) : cell;
    }
}

/// <summary>What cannot be read, with as much of it as can be seen. <see cref="Field.Value"/> refuses it.</summary>
internal sealed record Unreadable(string Reason, Value? Remains = null) : Value;

/// <summary>An object, a struct or a whole file.</summary>
internal sealed record Mapping(IReadOnlyList<Field> Fields) : Value
{
    /// <summary>Whether it is a saved workspace, which may hold variables that are no part of the problem.</summary>
    public bool IsWorkspace { get; init; }

    /// <summary>The function of a script that made it as a system: ss, tf or c2d. Null for any other struct.</summary>
    public string? MadeBy { get; init; }
}

/// <summary>What holds values that --map cannot reach: an instance of a MATLAB or Octave class, a local function, or a file in a folder.</summary>
internal sealed record StoredObject(string ClassName, Field? Contents = null) : Value;

/// <summary>A real matrix whose size is known before its entries are decoded.</summary>
internal sealed record Numbers : Value
{
    private readonly Lazy<double[]> _entries;

    public Numbers(int rows, int columns, Func<double[]> decode)
        : this(rows, columns, new Lazy<double[]>(decode, LazyThreadSafetyMode.None))
    {
    }

    public Numbers(int rows, int columns, double[] entries)
        : this(rows, columns, new Lazy<double[]>(entries))
    {
    }

    private Numbers(int rows, int columns, Lazy<double[]> entries) =>
        (Rows, Columns, Rank, _entries) = (rows, columns, rows == 1 && columns == 1 ? 0 : 2, entries);

    public int Rows { get; private init; }

    public int Columns { get; private init; }

    /// <summary>0 for a number, 1 for a flat list, which stands as a row, and 2 for a matrix.</summary>
    public int Rank { get; init; }

    /// <summary>The entries, column by column.</summary>
    public double[] Entries => _entries.Value;

    /// <summary>Where the file holds only the non-zero entries: decodes them, and no others.</summary>
    public Func<Matrix<double>>? AsSparse { get; init; }

    /// <summary>Whether it is a sparse matrix that is worth keeping so.</summary>
    public bool IsLargeSparse => AsSparse is not null && Rows == Columns && Rows > SparseMatrices.LargestDense;

    public bool IsDecoded => _entries.IsValueCreated;

    /// <summary>Whether the budget has counted its entries ahead of their decoding.</summary>
    public bool IsPrepaid { get; init; }

    public long Count => (long)Rows * Columns;

    public bool IsVector => Rows == 1 || Columns == 1;

    public double this[int row, int column] => Entries[row + (column * Rows)];

    public static Numbers Scalar(double value) => new(1, 1, [value]);

    /// <summary>A matrix of which only some entries are given. Those in one place add up.</summary>
    public static Numbers Sparse(
        int rows, int columns, Func<IEnumerable<(int Row, int Column, double Value)>> given, Budget budget, Place place, string name)
    {
        double[] Dense()
        {
            double[] entries = budget.Allocate(rows, columns, place, name);
            foreach (var (i, j, value) in given())
                entries[i + (j * rows)] += value;
            return entries;
        }
        (int, int, double) Counted((int, int, double) entry)
        {
            budget.Spend(Budget.SparseEntryBytes, place, name);
            return entry;
        }
        var sparse = new Lazy<Matrix<double>>(() =>
            SparseMatrices.Of(rows, columns, given().Select(Counted)), LazyThreadSafetyMode.None);
        return new(rows, columns, Dense) { AsSparse = () => sparse.Value };
    }

    public static Numbers List(double[] values) => new(1, values.Length, values) { Rank = 1 };

    /// <summary>The matrix whose entries are given row by row.</summary>
    public static Numbers FromRows(int rows, int columns, ReadOnlySpan<double> byRow)
    {
        var byColumn = new double[byRow.Length];
        for (int at = 0; at < byRow.Length; at++)
            byColumn[(at / columns) + (at % columns * rows)] = byRow[at];
        return new(rows, columns, byColumn);
    }

    public bool IsIdentity() => Rows == Columns && Entries.Index().All(entry => entry.Item == (entry.Index % (Rows + 1) == 0 ? 1 : 0));

    public Numbers AsRow() => this with { Rows = 1, Columns = (int)Count };

    public Numbers AsColumn() => this with { Rows = (int)Count, Columns = 1 };
}
