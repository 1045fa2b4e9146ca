using Gainsmith.Numerics.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Structures;

/// <summary>The parts of K that a prune keeps or drops: its entries, or those of each sensor or each actuator.</summary>
/// <remarks>A mask has a character for each part, 1 where it is kept.</remarks>
internal sealed class StructureSpace
{
    /// <summary>Every count up to this one is searched. Above it, each is half as large again as the one below.</summary>
    private const int LargestInSteps = 300;

    private readonly int _rows, _columns;

    /// <summary>The entries that are allowed, but belong to no part, as those of Ac belong to no sensor.</summary>
    private readonly int[] _others;

    /// <param name="problem">A valid problem.</param>
    /// <param name="by">What a part is.</param>
    public StructureSpace(Problem problem, PruneBy by)
    {
        problem = ControllerForm.Expanded(problem);
        GainLayout layout = Sizes.OfModels(problem).First().Layout;
        (_rows, _columns) = (layout.Rows, layout.Columns);
        double Held(int entry) => GainSetBuilder.HeldValue(problem, entry / _columns, entry % _columns);
        bool MayBeZero(int entry) => double.IsNaN(Held(entry))
            && GainSetBuilder.Range(problem, entry / _columns, entry % _columns) is ( <= 0, >= 0);
        int? Owner(int entry) => by switch
        {
            PruneBy.Sensor => layout.OutputOf(entry % _columns),
            PruneBy.Actuator => entry / _columns < layout.Inputs ? entry / _columns : null,
            _ => entry,
        };
        var owned = Enumerable.Range(0, _rows * _columns).Where(entry => Held(entry) != 0).ToLookup(Owner);
        _others = [.. owned[null]];
        Owners = [.. owned.Select(part => part.Key).OfType<int>().Order()];
        Parts = Array.ConvertAll(Owners, owner => owned[owner].ToArray());
        IsOptional = Array.ConvertAll(Parts, part => part.All(MayBeZero));

        List<int> counts = [];
        int fewest = IsOptional.Count(optional => !optional);
        for (int count = fewest; count < Parts.Length; count += count < LargestInSteps ? 1 : count / 2)
            counts.Add(count);
        Counts = [Parts.Length, .. Enumerable.Reverse(counts)];
    }

    /// <summary>The entries of K, by rows, of each part.</summary>
    public int[][] Parts { get; }

    /// <summary>The entry, the output or the input that each part is.</summary>
    public int[] Owners { get; }

    /// <summary>Whether each may be dropped. A fixed value, or bounds that exclude 0, forbid that.</summary>
    public bool[] IsOptional { get; }

    /// <summary>The counts of parts that are searched, from the most to the fewest.</summary>
    public int[] Counts { get; }

    public string All => new('1', Parts.Length);

    public static int CountOf(string mask) => mask.AsSpan().Count('1');

    public static string With(string mask, IEnumerable<int> parts, char state)
    {
        char[] changed = mask.ToCharArray();
        foreach (int part in parts)
            changed[part] = state;
        return new(changed);
    }

    /// <summary>The parts that can be dropped from a mask.</summary>
    public IEnumerable<int> Droppable(string mask) =>
        Enumerable.Range(0, mask.Length).Where(part => mask[part] == '1' && IsOptional[part]);

    /// <summary>How many parts go between a count and the next below it.</summary>
    public int StepBelow(int count) => count - Array.Find(Counts, other => other < count);

    /// <summary>The entries of K that a mask keeps.</summary>
    public int[] Kept(string mask) => [.. Parts.Where((_, part) => mask[part] == '1').SelectMany(entries => entries), .. _others];

    public Matrix<double> Structure(string mask)
    {
        Matrix<double> structure = Matrix<double>.Build.Dense(_rows, _columns);
        foreach (int entry in Kept(mask))
            structure.At(entry / _columns, entry % _columns, 1);
        return structure;
    }

    /// <summary>The kept entries of a gain, as a row with one more that keeps it from being empty.</summary>
    public Matrix<double> Pack(string mask, double[] k) =>
        Matrix<double>.Build.DenseOfRowArrays([.. Kept(mask).Select(entry => k[entry]), 0]);

    public double[] Unpack(string mask, Matrix<double> entries)
    {
        double[] k = new double[_rows * _columns];
        foreach (var (at, entry) in Kept(mask).Index())
            k[entry] = entries.At(0, at);
        return k;
    }
}
