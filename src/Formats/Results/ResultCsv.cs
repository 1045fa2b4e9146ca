using System.Globalization;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Studies;
using static Gainsmith.Formats.Results.CsvColumn;

namespace Gainsmith.Formats.Results;

/// <summary>Writes the results of a job as CSV: a header, then a row each. The gain has a column per entry.</summary>
internal sealed class ResultCsv : IDisposable
{
    private readonly CsvRows _csv;
    private readonly CsvColumn[] _columns;

    public ResultCsv(Stream stream, Job job, IEnumerable<CsvColumn> studyColumns)
    {
        _csv = new CsvRows(stream);
        _columns = [.. Head(), .. studyColumns, .. Figures(), .. GainColumns(job), new("message", row => CsvRows.Text(row.Result.Message))];
        _csv.Write(_columns.Select(column => column.Name));
    }

    public void Write(JobRow row) => _csv.Write(_columns.Select(column => column.Value(row)));

    public void Dispose() => _csv.Dispose();

    private static CsvColumn[] Head() =>
    [
        new("name", row => CsvRows.Text(row.Result.Name)),
        new("status", row => Spelling.Of(row.Result.Status)),
        Number("J", row => row.Result.J),
        new("feedback", row => Spelling.Of(row.Result.Feedback)),
    ];

    private static CsvColumn[] Figures() =>
    [
        Number("stateCost", row => row.Result.StateCost),
        Number("controlCost", row => row.Result.ControlCost),
        Number("lowerBound", row => row.Result.LowerBound),
        Number("spectralAbscissa", row => row.Result.SpectralAbscissa),
        Number("spectralRadius", row => row.Result.SpectralRadius),
        Number("slowestPoleReal", row => row.Result.Poles is [var pole, ..] ? pole.Real : null),
        Number("slowestPoleImaginary", row => row.Result.Poles is [var pole, ..] ? Math.Abs(pole.Imaginary) : null),
        Number("gradientNorm", row => row.Result.GradientNorm),
        Number("hessianMinEigenvalue", row => row.Result.HessianMinEigenvalue),
        new("activeConstraints", row => CsvRows.Text(string.Join(' ', row.Result.ActiveConstraints))),
        Number("iterations", row => row.Result.Iterations),
        Number("startsRun", row => row.Result.Starts.Run),
        Number("startsStabilized", row => row.Result.Starts.Stabilized),
        Number("startsReachedBest", row => row.Result.Starts.ReachedBest),
        new("seed", row => row.Result.Seed.ToString(CultureInfo.InvariantCulture)),
        Number("solveSeconds", row => row.Result.SolveSeconds),
    ];

    // The header comes before any result, so it makes room for the largest gain that a problem of the job can have.
    private static IEnumerable<CsvColumn> GainColumns(Job job)
    {
        var sizes = job.Entries.Select(entry => entry.Problem).OfType<Problem>().Select(GainSize).Append((Rows: 0, Columns: 0)).ToList();
        return from i in Enumerable.Range(0, sizes.Max(size => size.Rows))
               from j in Enumerable.Range(0, sizes.Where(size => size.Rows > i).Max(size => size.Columns))
               select Number(new Cell("K", i, j).ToString(), row => row.Result.K is { } k && i < k.RowCount && j < k.ColumnCount ? k[i, j] : null);
    }

    private static (int Rows, int Columns) GainSize(Problem problem)
    {
        var sizes = Sizes.OfModels(problem).First();
        return (sizes.Inputs, sizes.Outputs);
    }
}

internal sealed record CsvColumn(string Name, Func<JobRow, string> Value)
{
    public static CsvColumn Number(string name, Func<JobRow, double?> value) => new(name, row => CsvRows.Number(value(row)));
}
