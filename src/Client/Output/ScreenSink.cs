using Gainsmith.Client.Terminal;
using Gainsmith.Formats.Results;
using Gainsmith.Formats.Studies;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Client.Output;

/// <summary>Prints the rows for a person: each as it comes where the view shows them so, and a summary at the end.</summary>
internal sealed class ScreenSink(StudyView view) : IRowSink
{
    private readonly Screen _screen = Screen.Open();
    private readonly List<JobRow> _rows = [];
    private bool _anyValid;

    public void Add(JobRow row)
    {
        Result result = row.Result;
        _rows.Add(view.ShowsEachRow ? new(row.Index, new Result { Status = result.Status }) : view.Kept(row));

        // Bad input has its message on standard error instead.
        if (view.ShowsEachRow && result.Status != Status.Invalid)
        {
            if (_anyValid)
                _screen.Line();
            Summary.Write(_screen, result, Spelling.Of(result.Status), ResultTables.ToneOf(result), result.Notes);
            _screen.Flush();
        }
        _anyValid |= result.Status != Status.Invalid;
    }

    public void Finish()
    {
        if (_anyValid)
            view.WriteSummary(_screen, _rows);
        _screen.Flush();
        foreach (var (where, text) in StudyTables.Messages(_rows))
            StandardStreams.Notice($"{where}: {text}");
    }

    public void Dispose() => _screen.Dispose();
}
