using Gainsmith.Formats.Results;
using Gainsmith.Formats.Studies;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Results;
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

/// <summary>A line of JSON per row of a solve, with its <see cref="CostMatrix"/>.</summary>
/// <remarks>That can take seconds, so it waits until the runner no longer holds its locks.</remarks>
internal sealed class CostMatrixSink(Stream stream, Job job, CancellationToken stop) : IRowSink
{
    private readonly JsonLineWriter _lines = new(stream);
    private readonly List<JobRow> _rows = [];

    public void Add(JobRow row) => _rows.Add(row);

    public void Finish()
    {
        foreach (JobRow row in _rows)
        {
            Problem? problem = job.Entries[row.Index].Problem;
            var cost = problem is null ? null : CostMatrix.Of(problem, job.DiscretizeStep, row.Result, stop);
            _lines.Write(json => ResultJson.WriteWithCostMatrix(json, row, cost));
        }
    }

    public void Dispose() => _lines.Dispose();
}

internal sealed class CsvSink(Stream stream, StudyView view) : IRowSink
{
    private readonly ResultCsv _csv = view.OpenCsv(stream);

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
internal sealed class CollectingSink(StudyView view, Action<IReadOnlyList<JobRow>> write) : IRowSink
{
    private readonly List<JobRow> _rows = [];

    public void Add(JobRow row) => _rows.Add(view.Kept(row));

    public void Finish() => write(_rows);

    public void Dispose() => _rows.Clear();
}
