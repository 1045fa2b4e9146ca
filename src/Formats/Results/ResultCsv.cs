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
        CsvColumn[] columns = [.. Head(), .. studyColumns, .. Figures(), .. GainColumns(job),
            new("message", row => CsvRows.Text(row.Result.Message))];

        // A gain that a sweep fixes has its column as an axis.
        _columns = [.. columns.DistinctBy(column => column.Name)];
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
    private static IEnumerable<CsvColumn> GainColumns(Job job) =>
        GainEntry.Of(
            job.Entries.Select(entry => entry.Problem).OfType<Problem>().Select(problem => Sizes.OfModels(problem).First().Layout))
            .Select(entry => Number(entry.Name, row => entry.In(row.Result)));
}

internal sealed record CsvColumn(string Name, Func<JobRow, string> Value)
{
    public static CsvColumn Number(string name, Func<JobRow, double?> value) => new(name, row => CsvRows.Number(value(row)));
}
