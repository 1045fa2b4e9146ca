using Gainsmith.Formats.Documents;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Structures;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Results;

/// <summary>What the terminal and the report both say about a prune.</summary>
internal sealed class FrontTable(Job job, IReadOnlyList<JobRow> rows)
{
    private const int MostNamed = 4;

    private readonly Pruning _pruning = job.Pruning ?? new();

    /// <summary>What is counted, as a heading.</summary>
    public string Counted => char.ToUpperInvariant(_pruning.Plural[0]) + _pruning.Plural[1..];

    public StructureSpace Space => field ??= new(job.Entries[0].Problem!, _pruning.By);

    public string Method => rows is [{ Front.IsExhaustive: true }, ..]
        ? "Every structure was tried, but for those within one that has no gain."
        : "The structures come from removing and swapping, so a better one may exist.";

    /// <summary>A mask as a problem file takes it.</summary>
    public static string Written(Matrix<double> structure) =>
        $"[{string.Join(", ", structure.ToRowArrays().Select(row => $"[{string.Join(", ", row.Select(entry => Number(entry)))}]"))}]";

    /// <summary>The parts of <see cref="Space"/> that a row keeps.</summary>
    public IEnumerable<int> Kept(JobRow row) => row.Front?.Structure is not { } mask ? []
        : Enumerable.Range(0, Space.Parts.Length)
            .Where(part => Math.DivRem(Space.Parts[part][0], mask.ColumnCount) is var (i, j) && mask[i, j] != 0);

    /// <summary>A part by the user's names.</summary>
    public string NameOf(int part)
    {
        (Result any, int owner) = (rows[0].Result, Space.Owners[part]);
        GainLayout layout = Sizes.OfModels(job.Entries[0].Problem!).First().Layout;
        return UserText.Plain(_pruning.By switch
        {
            PruneBy.Sensor => SignalNames.Of(any.Outputs, 'y', owner),
            PruneBy.Actuator => SignalNames.Of(any.Inputs, 'u', owner),
            _ => SignalNames.OfEntry(new Model { Inputs = any.Inputs, Outputs = any.Outputs }, layout,
                owner / layout.Columns, owner % layout.Columns),
        }, 120);
    }

    /// <summary>Each row with how it differs from the one above.</summary>
    public TextTable Table(bool withStructure)
    {
        TextColumn[] columns =
        [
            new(Counted, Numeric: true), new("J", Numeric: true), new("Loss", Numeric: true), new("Slowest pole", Numeric: true),
            new("Dropped"), new("Taken back"), new("Structure"), new("Remark", Toned: true),
        ];
        TextRow Row(JobRow row, int place)
        {
            bool differs = place > 0 && row.Result.K is not null;
            JobRow above = rows.Take(place).LastOrDefault(other => other.Result.K is not null) ?? row;
            string[] cells =
            [
                Count(row.Front?.Count ?? 0), Number(row.Result.J, 7), Percent(row.Front?.Loss), SlowestPole(row.Result),
                differs ? Named(Kept(above).Except(Kept(row))) : "", differs ? Named(Kept(row).Except(Kept(above))) : "",
                withStructure && row.Front?.Structure is { } mask && mask.RowCount * mask.ColumnCount <= 100 ? Written(mask) : "",
                row.Result.Status == Status.Converged ? "" : Spelling.Of(row.Result.Status),
            ];
            return new(cells, row.Result.K is null ? Tone.Bad : Tone.Warning);
        }
        return new TextTable(columns, [.. rows.Select(Row)]).WithoutBlankColumns();
    }

    private string Named(IEnumerable<int> parts) => parts.ToList() is var all && all.Count > MostNamed
        ? $"{Count(all.Count)} {_pruning.Plural}"
        : string.Join(", ", all.Select(NameOf));
}
