using System.Runtime.ExceptionServices;
using Gainsmith.Client.Terminal;
using Gainsmith.Formats.Results;
using Gainsmith.Formats.Studies;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Client.Output;

/// <summary>Runs a job and takes its rows to the terminal and to files, wherever it runs.</summary>
internal sealed class JobOutput : IDisposable
{
    private readonly Lock _gate = new();
    private readonly Interrupt _interrupt = new();
    private readonly Study _study;
    private readonly RowMarker _marker;
    private readonly OutputFiles _files;
    private readonly IRowSink _terminal;
    private readonly ProgressLine? _progress;
    private readonly bool _printsEachRow;
    private ExceptionDispatchInfo? _failure;
    private int _rows, _exitCode;
    private bool _unread;

    private JobOutput(Job job, OutputSettings settings)
    {
        var view = StudyView.Of(job);
        _study = job.Study();
        _marker = _study.Marker();
        _files = new OutputFiles(job, settings);
        _terminal = !settings.Json ? new ScreenSink(view)
            : settings.WithCostMatrix ? new CostMatrixSink(StandardStreams.OpenOutput(), job, _interrupt.Token)
            : new JsonSink(StandardStreams.OpenOutput());
        _progress = StandardStreams.ErrorIsTerminal || Caller.Current is not null ? new(job, _gate) : null;
        _printsEachRow = settings.Json || view.ShowsEachRow;
    }

    /// <returns>The exit code.</returns>
    public static async Task<int> RunAsync(Job job, JobRunner runner, OutputSettings settings)
    {
        using var output = new JobOutput(job, settings);
        output._files.Open();
        output.Announce(settings.Understood);
        try
        {
            await runner(job, output.OnRow, progress => output._progress?.Show(progress), output._interrupt.Token);
        }
        catch (OperationCanceledException) when (output._interrupt.Token.IsCancellationRequested)
        {
            // Stopped before the search began: there are no rows, and nothing went wrong.
        }
        return output.Finish();
    }

    /// <summary>Why the problem that a sweep or a units table varies cannot be read, if so.</summary>
    public static Result? FaultOfBase(Job job) =>
        job.Entries[0] is { Problem: null } entry ? new Result { Name = entry.Name, Status = Status.Invalid, Message = entry.Error } : null;

    /// <summary>Reports one invalid result in place of a whole job.</summary>
    public static Task<int> RefuseAsync(Result fault, OutputSettings settings)
    {
        if (settings.Json)
        {
            using var lines = new JsonSink(StandardStreams.OpenOutput());
            lines.Add(new JobRow(0, fault));
        }
        StandardStreams.Notice(fault.Message!);
        return Task.FromResult(ExitCode.Invalid);
    }

    public void Dispose()
    {
        _progress?.Dispose();
        _files.Dispose();
        _terminal.Dispose();
        _interrupt.Dispose();
    }

    private void Announce(IReadOnlyList<string> lines)
    {
        lock (_gate)
        {
            _progress?.Erase();
            StandardStreams.Notices(lines);
        }
    }

    // A runner may call from any thread, and is no place to throw into: a full disk stops the job and is reported at the end.
    private void OnRow(JobRow row)
    {
        lock (_gate)
        {
            try
            {
                if (_failure is null)
                    Write(_marker.Add(row));
                if (_rows < _study.RowCount && !_files.Any && StandardStreams.OutputIsClosed())
                {
                    _unread = true;
                    _interrupt.Stop();
                }
            }
            catch (IOException fault)
            {
                _failure = ExceptionDispatchInfo.Capture(fault);
                _interrupt.Stop();
            }
        }
    }

    private void Write(IEnumerable<JobRow> rows)
    {
        foreach (var row in rows)
        {
            _rows++;
            if (_exitCode == ExitCode.Success && !(_study.ChoosesRows && _rows > 1))
                _exitCode = ExitCode.Of(row.Result);
            bool refused = row.Result.Status == Status.Invalid && _printsEachRow;
            if (refused || (StandardStreams.OutputIsTerminal && _printsEachRow))
                _progress?.Erase();
            _terminal.Add(row);
            Caller.Current?.Caution(row.Result);
            if (refused)
                StandardStreams.Notice(row.Result.Message ?? "");
            _files.Add(row);
        }
    }

    private int Finish()
    {
        _progress?.Dispose();
        _failure?.Throw();
        if (_unread)
            return _interrupt.Code ?? ExitCode.BrokenPipe;
        Write(_marker.Finish());
        _terminal.Finish();
        if (_rows < _study.RowCount && !(_study.ChoosesRows && _rows > 0))
            StandardStreams.Notice($"Stopped with {Display.Count(_rows)} of {Display.Count(_study.RowCount, _study.RowNoun)} finished.");
        bool written = _files.Commit();
        return _interrupt.Code ?? (!written ? ExitCode.Failure : _rows == 0 ? ExitCode.NoGain : _exitCode);
    }
}
