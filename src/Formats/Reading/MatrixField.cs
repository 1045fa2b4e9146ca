using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Reading;

/// <summary>A matrix as it was written, and its expansion to the size that its key needs.</summary>
/// <remarks>A matrix of the wrong size is passed on as it is: the solver's check names the sizes that clash.</remarks>
internal sealed class MatrixField(Field source, Budget budget)
{
    private const int LongestSide = Limits.SparseStates;

    public Numbers Written { get; } = source.AsNumbers(budget) is var numbers && Math.Max(numbers.Rows, numbers.Columns) <= LongestSide
        ? numbers
        : throw source.Error(FormattableString.Invariant($"is {numbers.Rows}×{numbers.Columns}, which is past the limit of {LongestSide:N0} rows or columns."));

    public Field Source => source;

    /// <summary>The matrix that a key stands for in a model of these sizes.</summary>
    public Matrix<double> As(MatrixKey key, Sizes sizes)
    {
        var (rows, columns) = (sizes[key.Rows].Size, sizes[key.Columns].Size);
        if (key.HoldsForEachTerm && sizes.Layout.IsPid && Written.Rank > 0 && Written.Count == (long)sizes.Inputs * sizes.Outputs)
            columns = sizes.Outputs;
        if (key.MayBeSparse && Written.IsLargeSparse)
            return Written.AsSparse!();
        if (!key.HasGaps)
            Finite();
        return key.Shorthand switch
        {
            Shorthand.None when key.Rows == key.Columns => Wrap(Written),
            Shorthand.None when key.Rows == Dimension.States => Wrap(WithRows(rows)),
            _ when key.Rows == Dimension.Integrators && rows == 0 => Wrap(Written),
            Shorthand.Diagonal => Weight(rows, sizes[key.Rows].Noun),
            Shorthand.Outer => Covariance(rows),
            Shorthand.PerInput when rows == 1 || columns == 1 => Wrap(rows == 1 ? WithRows(1) : WithColumns(1)),
            Shorthand.PerInput => Wrap(Written),
            Shorthand.Fill => Filled(rows, columns),
            Shorthand.Zero or Shorthand.Mask when rows * columns > 0 => Sized(rows, columns),
            _ => Wrap(WithColumns(columns)),
        };
    }

    /// <summary>Refuses NaN and infinities by position.</summary>
    public MatrixField Finite()
    {
        int at = Array.FindIndex(Written.Entries, entry => !double.IsFinite(entry));
        if (at < 0)
            return this;
        string position = Written.Rank switch { 0 => "", 1 => $"[{at + 1}]", _ => $"[{(at % Written.Rows) + 1},{(at / Written.Rows) + 1}]" };
        string found = double.IsNaN(Written.Entries[at]) ? "NaN or empty" : "infinite";
        throw (source with { Name = source.Name + position }).Error($"is {found}, but must be a finite number.");
    }

    /// <summary>A vector is turned so that it has this many rows; anything else stays as it is.</summary>
    public Numbers WithRows(int rows) =>
        !Written.IsVector ? Written : rows == 1 ? Written.AsRow() : Written.Count == rows || Written.Rank == 1 ? Written.AsColumn() : Written;

    public Numbers WithColumns(int columns) =>
        !Written.IsVector ? Written : columns == 1 ? Written.AsColumn() : Written.Count == columns ? Written.AsRow() : Written;

    /// <summary>A vector is turned to fit, and a lone zero stands for a zero matrix.</summary>
    public Matrix<double> Sized(int rows, int columns) =>
        Written.Rank == 0 && Written[0, 0] == 0 ? Filled(rows, columns) : Wrap(rows == 1 ? WithRows(1) : WithColumns(columns));

    /// <summary>A number fills the matrix.</summary>
    private Matrix<double> Filled(int rows, int columns)
    {
        if (Written.Rank != 0)
            return Sized(rows, columns);
        double[] entries = budget.Allocate(rows, columns, source.Place, source.Name);
        if (Written[0, 0] != 0)
            Array.Fill(entries, Written[0, 0]);
        return Matrix<double>.Build.Dense(rows, columns, entries);
    }

    /// <summary>A number is a multiple of I, and a vector is the diagonal.</summary>
    private Matrix<double> Weight(int size, string perWhat)
    {
        if (!Written.IsVector)
            return Wrap(Written);
        if (Written.Rank != 0 && Written.Count != size)
            throw source.Error($"has {Written.Count} entries, but its diagonal needs {size}, one per {perWhat}.");
        var weight = Square(size);
        for (int i = 0; i < size; i++)
            weight[i, i] = Written.Entries[Written.Rank == 0 ? 0 : i];
        return weight;
    }

    /// <summary>A number is a multiple of I, and a vector is one initial state x, whose covariance is xxᵀ.</summary>
    private Matrix<double> Covariance(int states)
    {
        if (!Written.IsVector || (Written.Count == 1 && Written.Rank != 1))
            return Weight(states, "state");
        if (Written.Count != states)
            throw source.Error($"has {Written.Count} entries, but an initial state needs {states}, one per state.");
        var covariance = Square(states);
        double[] x = Written.Entries;
        covariance.MapIndexedInplace((i, j, _) => x[i] * x[j], Zeros.Include);
        return covariance;
    }

    public Matrix<double> Wrap(Numbers numbers) =>
        numbers.Count > 0 ? Matrix<double>.Build.Dense(numbers.Rows, numbers.Columns, numbers.Entries) : throw source.Error("has no entries.");

    private Matrix<double> Square(int size) => Matrix<double>.Build.Dense(size, size, budget.Allocate(size, size, source.Place, source.Name));
}
