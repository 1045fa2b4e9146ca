using Gainsmith.Formats.Reports.Charts;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics.Studies;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Reports;

/// <summary>The report of a fleet.</summary>
internal sealed class FleetReport(HtmlPage page, Job job, IReadOnlyList<JobRow> rows)
{
    private const int UrgentNamed = 8;

    public void Write()
    {
        var byAction = rows.ToLookup(StudyTables.ActionOf);
        page.Tiles(StudyTables.ByUrgency
            .Select(action => (Label(action), Count(byAction[action].Count()), byAction[action].Any() ? StudyTables.ToneOf(action) : Tone.Plain))
            .Prepend(("Units", Count(rows.Count), Tone.Plain)));
        if (byAction[UnitAction.Urgent].Select(row => row.Result.Name).ToList() is [_, ..] urgent)
        {
            string more = urgent.Count > UrgentNamed ? $" and {Count(urgent.Count - UrgentNamed)} more" : "";
            page.Callout($"Unstable with the gain in service: {string.Join(", ", urgent.Take(UrgentNamed))}{more}.", Tone.Bad);
        }
        page.Cards(() =>
        {
            WriteCharts();
            WriteUnits("Units that need action", [.. StudyTables.UrgentFirst(rows).Where(row => StudyTables.ActionOf(row) != UnitAction.Keep)]);
            HtmlReport.WriteMessages(page, rows);
            WriteUnits("Units that keep their gain", [.. StudyTables.UrgentFirst(byAction[UnitAction.Keep])]);
        });
    }

    private static string Label(UnitAction action) => action switch
    {
        UnitAction.Urgent => "Urgent: unstable now",
        UnitAction.Failed => "Failed",
        UnitAction.Retune => "Retune",
        _ => "Keep",
    };

    private void WriteCharts()
    {
        List<UnitAdvice> advice = [.. rows.Select(row => row.Advice).OfType<UnitAdvice>()];
        if (advice.Where(unit => double.IsFinite(unit.Improvement ?? double.NaN)).ToList() is [_, ..] compared)
        {
            double? threshold = job.Shared ? null : job.MinImprovement;
            page.Figure("Spread of improvements", StudyCharts.Spread("Improvement in J", [.. compared.Select(unit => unit.Improvement!.Value)], threshold),
                $"Of the {Count(compared.Count, "unit")} with a stable gain in service.{(threshold is null ? "" : $" The red line is the threshold of {Percent(threshold)}.")}");
            page.Figure("Current against best cost", StudyCharts.CurrentAgainstBest(compared), "A dot is a unit. One on the grey line has its best gain.");
        }
        if (!job.Shared || rows.FirstOrDefault(row => row.Result.K is not null)?.Result is not { } shared)
            return;
        page.Table($"Shared gain K, for {GainTable.Law(shared)}", GainTable.Of(shared));
        if (advice.Select(unit => unit.Loss).OfType<double>().Where(double.IsFinite).ToList() is [_, ..] losses)
            page.Figure("Spread of losses", StudyCharts.Spread("Loss in J", losses, null), "What each unit pays under the shared gain, against a gain of its own.");
    }

    private void WriteUnits(string title, List<JobRow> units)
    {
        if (units.Count > 0)
            page.Table(title, StudyTables.Fleet(job, units.Take(HtmlReport.MostRows)), HtmlReport.CutRemark(units.Count) + StudyTables.Law(units), wide: true);
    }
}
