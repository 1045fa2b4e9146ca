using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Documents;

/// <summary>Counts what one input decodes to, and refuses the allocation that would pass a limit.</summary>
/// <param name="watch">Is told of each total before it is allocated, and may throw to keep to a limit of its own.</param>
internal sealed class Budget(Action<double>? watch = null)
{
    /// <summary>What a value costs before its content.</summary>
    public const int NodeBytes = 256;

    /// <summary>What an entry of a sparse matrix costs while it is sorted into place.</summary>
    public const int SparseEntryBytes = 32;

    private static readonly long Allowed = Math.Min(Limits.DecodedBytes, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2);

    private int _faultsLeft = 10_000;

    public double Spent { get; private set; }

    public static string TooManyStates { get; } =
        FormattableString.Invariant($"is past the limit of {Limits.States:N0} states. Only a sparse A or E may have up to {Limits.SparseStates:N0}.");

    /// <summary>Refuses what would not fit, without counting it.</summary>
    public void Check(double bytes, Place place, string what)
    {
        watch?.Invoke(Spent + bytes);
        if (Spent + bytes <= Allowed)
            return;
        string limit = Allowed == Limits.DecodedBytes ? "the limit of 1 GB of decoded data" : $"the {Allowed >> 20} MB that fit in this machine's memory";
        throw place.Error($"{UserText.Plain(what)} takes the input past {limit}.");
    }

    public void Spend(double bytes, Place place, string what)
    {
        Check(bytes, place, what);
        Spent += bytes;
    }

    /// <summary>Whether there is time to pass over one more entry that cannot be read.</summary>
    public bool ToleratesFault() => _faultsLeft-- > 0;

    /// <summary>Counts a matrix whose entries are allocated later.</summary>
    public void Reserve(long rows, long columns, Place place, string what)
    {
        CheckSize(rows, columns, place, what);
        Spend(8.0 * rows * columns, place, $"{what} ({rows}×{columns})");
    }

    /// <summary>The zeroed entries of a matrix.</summary>
    public double[] Allocate(long rows, long columns, Place place, string what)
    {
        Reserve(rows, columns, place, what);
        return new double[rows * columns];
    }

    /// <summary>Refuses a size that no matrix of a problem can have.</summary>
    public static void CheckSize(long rows, long columns, Place place, string what, bool isSparse = false)
    {
        if (isSparse && rows == columns && rows is >= 0 and <= Limits.SparseStates)
            return;
        if (rows < 0 || columns < 0)
            throw place.Error($"{UserText.Plain(what)} has a negative size; the file is damaged.");
        if (Math.Min(rows, columns) > Limits.States)
            throw place.Error($"{UserText.Plain(what)} is {rows}×{columns}, which {TooManyStates}");
        if (8.0 * Math.Max(rows, 1) * Math.Max(columns, 1) > Limits.DecodedBytes)
            throw place.Error($"{UserText.Plain(what)} is {rows}×{columns}, which is past the limit of 1 GB of decoded data.");
    }

    public static void CheckDepth(int depth, Place place)
    {
        if (depth > Limits.NestingDepth)
            throw place.Error($"the nesting is past the limit of {Limits.NestingDepth} levels.");
    }
}
