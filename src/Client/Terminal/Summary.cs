using Gainsmith.Client.Output;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Client.Terminal;

/// <summary>One result for a person to read.</summary>
internal static class Summary
{
    private const int MinimaListed = 5;

    public static void Write(Screen screen, Result result, string verdict, Tone tone, IReadOnlyList<string> remarks)
    {
        void Section(TextTable table)
        {
            screen.Line();
            screen.Table(table);
        }

        screen.Headline(result.Name, verdict, tone);
        if (result.Message is not null)
            screen.Line(result.Message);
        foreach (string remark in remarks)
            screen.Line(remark);
        if (result.K is not null)
        {
            screen.Line();
            screen.Line($"K, for {Display.Law(result.Feedback)} ({Spelling.Of(result.Feedback)} feedback):");
            screen.Table(ResultTables.Gain(result.K));
        }
        if (ResultTables.Facts(result) is { Rows.Count: > 0 } facts)
            Section(facts);
        if (result.Models.Count > 0)
            Section(ResultTables.Models(result));
        if (result.Minima.Count > 1)
            Section(ResultTables.Minima(result.Minima.Take(MinimaListed)));
    }
}

/// <summary>Prints each result of <c>solve</c> as it comes. Bad input has its message on standard error instead.</summary>
internal sealed class SummarySink : IRowSink
{
    private readonly Screen _screen = Screen.Open();
    private readonly List<string> _statuses = [];
    private bool _printed;

    public void Add(JobRow row)
    {
        string status = Spelling.Of(row.Result.Status);
        _statuses.Add(status);
        if (row.Result.Status == Status.Invalid)
            return;
        if (_printed)
            _screen.Line();
        Summary.Write(_screen, row.Result, status, ResultTables.ToneOf(row.Result), row.Result.Notes);
        _screen.Flush();
        _printed = true;
    }

    public void Finish()
    {
        if (_statuses.Count < 2 || !_printed)
            return;
        _screen.Line();
        _screen.Line($"{Display.Count(_statuses.Count, "problem")}: {string.Join(", ", _statuses.CountBy(status => status).Select(tally => $"{Display.Count(tally.Value)} {tally.Key}"))}.");
        _screen.Flush();
    }

    public void Dispose() => _screen.Dispose();
}
