using Gainsmith.Numerics;

namespace Gainsmith.Formats.Results;

/// <summary>Writes the descent of each winning start as CSV, a row per gain on the way down.</summary>
internal sealed class TraceCsv : IDisposable
{
    private readonly CsvRows _csv;

    public TraceCsv(Stream stream)
    {
        _csv = new CsvRows(stream);
        _csv.Write(["name", "iteration", "J", "gradientNorm", "stepLength", "trials"]);
    }

    public void Write(Result result)
    {
        foreach (var (iteration, step) in result.History.Index())
        {
            double?[] figures = [iteration, step.J, step.GradientNorm, step.StepLength, step.Trials];
            _csv.Write([CsvRows.Text(result.Name), .. figures.Select(CsvRows.Number)]);
        }
    }

    public void Dispose() => _csv.Dispose();
}
