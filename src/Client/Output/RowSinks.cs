using Gainsmith.Formats.Results;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Client.Output;

/// <summary>A line of JSON per row; as an array, they form one JSON document.</summary>
internal sealed class JsonSink(Stream stream, bool asArray = false) : IRowSink
{
    private readonly JsonLineWriter _lines = new(stream);
    private bool _started;

    public void Add(JobRow row)
    {
        _lines.Write(json => ResultJson.Write(json, row), !asArray ? default : _started ? ","u8 : "["u8);
        _started = true;
    }

    public void Finish()
    {
        if (asArray)
            stream.Write(_started ? "]\n"u8 : "[]\n"u8);
    }

    public void Dispose() => _lines.Dispose();
}

internal sealed class CsvSink(Stream stream, Job job) : IRowSink
{
    private readonly ResultCsv _csv = new(stream, job);

    public void Add(JobRow row) => _csv.Write(row);

    public void Dispose() => _csv.Dispose();
}

internal sealed class TraceSink(Stream stream) : IRowSink
{
    private readonly TraceCsv _csv = new(stream);

    public void Add(JobRow row) => _csv.Write(row.Result);

    public void Dispose() => _csv.Dispose();
}

/// <summary>For an output that needs all rows at once.</summary>
internal sealed class CollectingSink(Job job, Action<IReadOnlyList<JobRow>> write) : IRowSink
{
    private readonly List<JobRow> _rows = [];

    // No study shows the descents, which are the bulk of a row.
    public void Add(JobRow row) =>
        _rows.Add(job.Kind == JobKind.Solve || row.Result.History.Count == 0 ? row : row with { Result = row.Result with { History = [] } });

    public void Finish() => write(_rows);

    public void Dispose() => _rows.Clear();
}
