using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Client.Terminal;

/// <summary>The table of a sweep or a fleet.</summary>
internal static class StudySummary
{
    public static void Write(Job job, IReadOnlyList<JobRow> rows)
    {
        if (rows.Any(row => row.Result.Status != Status.Invalid))
        {
            using var screen = Screen.Open();
            if (job.Kind == JobKind.Sweep)
                WriteSweep(screen, job, rows);
            else
                WriteFleet(screen, job, rows);
        }

        foreach (var (where, text) in StudyTables.Messages(job, rows))
            StandardStreams.Notice($"{where}: {text}");
    }

    private static void WriteSweep(Screen screen, Job job, IReadOnlyList<JobRow> rows)
    {
        screen.Table(StudyTables.Sweep(job, rows, BasinJump.Find(job, rows)));
        screen.Line();
        screen.Line($"{Display.Count(rows.Count, "point")}, {Display.Count(rows.Count(row => row.Pareto == true))} on the Pareto front. {StudyTables.Law(rows)}".TrimEnd());
        screen.Line("State and control cost are under the base weights; J is under those of the point.");
    }

    private static void WriteFleet(Screen screen, Job job, IReadOnlyList<JobRow> rows)
    {
        if (job.Shared && rows.FirstOrDefault(row => row.Result.K is not null)?.Result.K is { } shared)
        {
            screen.Line("The shared gain K:");
            screen.Table(ResultTables.Gain(shared));
            screen.Line();
        }
        screen.Table(StudyTables.Fleet(job, StudyTables.UrgentFirst(rows)));
        screen.Line();
        var tally = StudyTables.ByUrgency.Select(action => $"{Display.Count(rows.Count(row => StudyTables.ActionOf(row) == action))} {Spelling.Of(action)}");
        screen.Line($"{Display.Count(rows.Count, "unit")}: {string.Join(", ", tally)}. {StudyTables.Law(rows)}".TrimEnd());
    }
}
