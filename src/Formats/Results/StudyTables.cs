using Gainsmith.Numerics;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Studies;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Results;

/// <summary>What the terminal and the report both say about a sweep or a fleet.</summary>
internal static class StudyTables
{
    private const int MostGainColumns = 12;

    public static readonly IReadOnlyList<UnitAction> ByUrgency = [UnitAction.Urgent, UnitAction.Failed, UnitAction.Retune, UnitAction.Keep];

    public static TextTable Sweep(Job job, IEnumerable<JobRow> rows, IReadOnlyList<BasinJump> jumps)
    {
        List<JobRow> all = [.. rows];
        var gains = GainColumns(all)
            .FindAll(gain => !job.Axes.Any(axis => gain.Column.Title == axis.Label || gain.Column.Title == $"{axis.Label}[1,1]"));
        var landings = jumps.Select(jump => jump.To.Index).ToHashSet();
        TextColumn[] columns =
        [
            .. job.Axes.Select(axis => new TextColumn(axis.Label, Numeric: true)),
            new("J", Numeric: true), new("State cost", Numeric: true), new("Control cost", Numeric: true), new("Slowest pole", Numeric: true),
            new("Pareto"), .. gains.Select(gain => gain.Column), new("Remark", Toned: true),
        ];
        TextRow Row(JobRow row) => new(
        [
            .. job.Axes.Select((_, i) => Number(row.Point?[i].Value)),
            Number(row.Result.J, 7), Number(row.Result.StateCost), Number(row.Result.ControlCost), SlowestPole(row.Result),
            row.Pareto == true ? "yes" : "no", .. gains.Select(gain => gain.Cell(row.Result)),
            row.Result.Status == Status.Converged && landings.Contains(row.Index) ? "jumps to another minimum" : Remark(row.Result),
        ], row.Result.K is null ? Tone.Bad : Tone.Warning);
        return new TextTable(columns, [.. all.Select(Row)]).WithoutBlankColumns();
    }

    /// <summary>The units in the order in which to look at them: urgent, failed, then by what there is to gain.</summary>
    public static IEnumerable<JobRow> UrgentFirst(IEnumerable<JobRow> rows) =>
        ByUrgency.SelectMany(action => rows.Where(row => ActionOf(row) == action).OrderByDescending(row => row.Advice?.Improvement ?? 0));

    public static TextTable Fleet(Job job, IEnumerable<JobRow> rows)
    {
        List<JobRow> all = [.. rows];
        var gains = job.Shared ? [] : GainColumns(all);
        TextColumn[] columns =
        [
            new("Unit"), new("Action", Toned: true), new("Current J", Numeric: true), new("Best J", Numeric: true), new("Improvement", Numeric: true),
            new("Shared J", Numeric: true), new("Shared vs current", Numeric: true), new("Loss", Numeric: true),
            .. gains.Select(gain => gain.Column), new("Remark"),
        ];
        TextRow Row(JobRow row) => new(
        [
            row.Result.Name, Spelling.Of(ActionOf(row)), ActionOf(row) == UnitAction.Urgent ? "unstable" : Number(row.Advice?.CurrentJ, 7),
            Number(row.Advice?.BestJ, 7), Percent(row.Advice?.Improvement),
            job.Shared ? Number(row.Result.J, 7) : "", job.Shared ? ChangeFromCurrent(row) : "", job.Shared ? Percent(row.Advice?.Loss) : "",
            .. gains.Select(gain => gain.Cell(row.Result)), Remark(row.Result),
        ], ToneOf(ActionOf(row)));
        return new TextTable(columns, [.. all.Select(Row)]).WithoutBlankColumns();
    }

    public static UnitAction ActionOf(JobRow row) => row.Advice?.Action ?? UnitAction.Failed;

    public static Tone ToneOf(UnitAction action) => action switch
    {
        UnitAction.Keep => Tone.Good,
        UnitAction.Retune => Tone.Warning,
        _ => Tone.Bad,
    };

    /// <summary>The sign convention of the gains in the rows.</summary>
    public static string Law(IEnumerable<JobRow> rows) =>
        rows.Where(row => row.Result.K is not null).Select(row => LawOf(row.Result)).Distinct().ToList() switch
        {
            [] => "",
            [var law] => $"K is for {law}.",
            _ when rows.Any(row => row.Result.Controller is not null) =>
                "Each K follows the law and the sign of its own problem, and they differ.",
            _ => "Each K follows the sign convention of its own problem, and they differ.",
        };

    /// <summary>The messages of the rows. One that many rows share is told once.</summary>
    public static IEnumerable<(string Where, string Text)> Messages(IEnumerable<JobRow> rows) =>
        from row in rows
        from text in row.Result.Notes.Where(note => !SearchResults.IsRoutine(note)).Prepend(row.Result.Message).OfType<string>()
        group row.Front is { } front ? $"count {front.Count}" : row.Point is null ? row.Result.Name : Point(row) by text into places
        select (places.First() + (places.Count() > 1 ? $" and {Count(places.Count() - 1)} more" : ""), places.Key);

    private static string LawOf(Result result) =>
        ControllerText.Law(result.Controller?.Form, result.Feedback, sampled: result.Controller?.SampleTime > 0);

    /// <summary>
    /// A column for each gain of a controller that is not 0 throughout. A static gain, or too many, make one column.
    /// </summary>
    private static List<(TextColumn Column, Func<Result, string> Cell)> GainColumns(List<JobRow> rows)
    {
        List<Result> solved = [.. rows.Select(row => row.Result).Where(result => result.K is not null)];
        var layouts = solved.TrueForAll(result => result.Controller is not null)
            ? solved.Select(result => result.Controller!.Layout())
            : [];
        var entries = GainEntry.Of(layouts).Where(entry => solved.Exists(result => entry.In(result) is not (null or 0)))
            .Take(MostGainColumns + 1).ToList();
        return entries.Count is 0 or > MostGainColumns
            ? [(new("K"), result => Gain(result.K))]
            : entries.ConvertAll<(TextColumn, Func<Result, string>)>(
                entry => (new(entry.Name, Numeric: true), result => Number(entry.In(result), 4)));
    }

    /// <summary>What the shared gain does to the cost of a unit, against its gain in service.</summary>
    private static string ChangeFromCurrent(JobRow row) => ((row.Result.J / row.Advice?.CurrentJ) - 1) switch
    {
        double change when !double.IsFinite(change) => change > 0 ? "WORSE" : Percent(null),
        >= 5e-5 and double change => $"{Percent(change)} WORSE",
        <= -5e-5 and double change => $"{Percent(-change)} better",
        null => Percent(null),
        _ => "same",
    };

    private static string Remark(Result result) => result.Status == Status.Converged ? "" : Spelling.Of(result.Status);
}
