using Gainsmith.Client.Terminal;
using Gainsmith.Formats;
using Gainsmith.Formats.Export;
using Gainsmith.Formats.Studies;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Client.Output;

/// <summary>The files of --out, --trace and --report. They are opened before the search, so that a bad path costs no work.</summary>
internal sealed class OutputFiles(Job job, OutputSettings settings) : IDisposable
{
    private readonly StudyView _view = StudyView.Of(job);
    private readonly List<Output> _outputs = [];
    private bool _anyValid;
    private int _gains;

    public bool Any => _outputs.Count > 0;

    public void Open()
    {
        if (settings.Out is { } results)
            Open("--out", results, SinkFor(results));
        if (settings.Trace is { } trace)
            Open("--trace", trace, file => new TraceSink(file.Stream));
        if (settings.Report is { } report)
            Open("--report", report, file => new CollectingSink(_view, rows => WriteReport(file, rows)));
    }

    public void Add(JobRow row)
    {
        _anyValid |= row.Result.Status != Status.Invalid;
        _gains += row.Result.K is null ? 0 : 1;
        foreach (var output in _outputs)
            output.Sink.Add(row);
    }

    /// <summary>Puts each file in its place, unless that would trade good results for none.</summary>
    /// <returns>Whether nothing failed. One file that fails does not cost the others.</returns>
    public bool Commit()
    {
        bool succeeded = true;
        foreach (var output in _outputs)
        {
            try
            {
                Commit(output);
            }
            catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or InvalidProblemException)
            {
                StandardStreams.Notice($"{output.Path} was not written: {fault.Message}");
                succeeded = false;
            }
        }
        return succeeded;
    }

    public void Dispose()
    {
        foreach (var output in _outputs)
        {
            using (output.File)
                output.Sink.Dispose();
        }
    }

    private void Commit(Output output)
    {
        bool holdsOnlyGains = output.Flag == "--out" && output.Sink is CollectingSink;
        bool wouldLoseGains = output.Flag == "--out" && output.File.Replaces;
        if (!_anyValid || (_gains == 0 && (holdsOnlyGains || wouldLoseGains)))
        {
            if (_anyValid)
                StandardStreams.Notice($"There is no gain to write, so {output.Path} is left as it was.");
            return;
        }

        output.Sink.Finish();
        if (_gains < job.RowCount() && IsSame(output.Path, settings.Previous))
        {
            string beside = Path.ChangeExtension(output.Path, ".incomplete" + Path.GetExtension(output.Path));
            output.File.Commit(beside);
            StandardStreams.Notice($"Not every unit has a result with a gain, so {output.Path} keeps the gains in service and the results are in {beside}.");
        }
        else
        {
            output.File.Commit();
        }
    }

    private void Open(string flag, string path, Func<AtomicFile, IRowSink> sink)
    {
        if (settings.Inputs.Any(input => IsSame(path, input)) || (flag != "--out" && IsSame(path, settings.Previous)))
            throw new CommandException($"{flag} {path} would replace a file that the job is read from. Choose another name.");
        if (_outputs.Find(output => IsSame(path, output.Path)) is { } other)
            throw new CommandException($"{other.Flag} and {flag} both name {path}.");
        if (path.StartsWith("--", StringComparison.Ordinal))
            throw new CommandException($"{flag} needs the name of a file before {path}.");
        var file = new AtomicFile(path);
        try
        {
            _outputs.Add(new(flag, path, file, sink(file)));
        }
        catch (IOException)
        {
            file.Dispose();
            throw;
        }
    }

    private Func<AtomicFile, IRowSink> SinkFor(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".jsonl" or ".ndjson" => file => new JsonSink(file.Stream),
        ".json" => file => new JsonSink(file.Stream, asArray: !_view.ShowsEachRow || job.RowCount() > 1),
        ".csv" => file => new CsvSink(file.Stream, _view),
        ".h" => HeaderSink(path),
        var extension when GainExport.Handles(extension) => file => new CollectingSink(_view, rows => Export(file, extension, rows)),
        _ => throw new CommandException($"--out {path}: the extension picks the format, and must be .json, .jsonl, .csv, .mat, .npz, .m or .h."),
    };

    private Func<AtomicFile, IRowSink> HeaderSink(string path)
    {
        var controllers = new HeaderControllers(job, settings.SampleTime);
        try
        {
            controllers.Validate();
        }
        catch (InvalidProblemException fault)
        {
            throw new CommandException($"--out {path}: {fault.Message}", cause: fault);
        }
        return file => new CollectingSink(_view, rows => Export(file, ".h", rows, controllers.Of(rows, StandardStreams.Notice)));
    }

    private static void Export(AtomicFile file, string extension, IReadOnlyList<JobRow> rows, RunningLaw?[]? laws = null)
    {
        static IReadOnlyList<AxisValue>? PointOf(JobRow row) => row.Front is { } front ? [new("count", front.Count)] : row.Point;
        IReadOnlyList<AxisValue>[]? points = rows is [var first, ..] && PointOf(first) is not null
            ? [.. rows.Select(row => PointOf(row)!)]
            : null;
        var buffered = new BufferedStream(file.Stream);
        GainExport.Write(buffered, extension, [.. rows.Select(row => row.Result)], points, laws);
        buffered.Flush();
    }

    private void WriteReport(AtomicFile file, IReadOnlyList<JobRow> rows)
    {
        using var writer = file.OpenText();
        _view.WriteReport(writer, rows);
    }

    private static bool IsSame(string path, string? other) =>
        other is not (null or "" or "-")
        && string.Equals(AtomicFile.Resolve(path), AtomicFile.Resolve(other), OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);

    private sealed record Output(string Flag, string Path, AtomicFile File, IRowSink Sink);
}
