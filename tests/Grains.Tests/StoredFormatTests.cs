using System.Text.Json.Nodes;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Storage;
using Gainsmith.Grains.Tests.Support;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Grains.Tests;

/// <summary>
/// Fixtures/format-1.tsv holds the records of a store as format 1 wrote them, a key and a record on each line: a finished
/// sweep and a fleet in mid-course. Every later version must carry on from it, so the file never changes.
/// </summary>
public class StoredFormatTests
{
    private const int Points = 33;

    private static readonly string Fixture = Path.Join(AppContext.BaseDirectory, "Fixtures/format-1.tsv");
    private static readonly Problem Scalar = new() { A = Number(1), B = Number(1), K0 = Number(2.5), Feedback = Feedback.Negative };

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public Task Store_of_format_1_is_listed_read_and_resumed(bool checkpointOfAnotherVersion) =>
        AssertCarriesOnAsync(File.ReadAllLines(Fixture), checkpointOfAnotherVersion);

    [Fact]
    public async Task Store_as_this_version_writes_it_is_listed_read_and_resumed() =>
        await AssertCarriesOnAsync(await WriteRecordsAsync(), checkpointOfAnotherVersion: false);

    private static async Task AssertCarriesOnAsync(string[] records, bool checkpointOfAnotherVersion)
    {
        var storage = new FlakyStorage();
        foreach (string[] line in records.Select(line => line.Split('\t')))
        {
            string record = checkpointOfAnotherVersion ? line[1].Replace("\"rowsTaken\":", "\"rowsOnceTaken\":", StringComparison.Ordinal) : line[1];
            await storage.PutAsync(line[0], record);
        }
        await using var silos = await TwoSilos.StartAsync(storage: storage);

        var jobs = (await silos.Jobs.ListAsync(null, 10)).Jobs;
        var (fleet, sweep) = ((await silos.FinishAsync(jobs[0].Id)).Job, jobs[1]);

        Assert.Equal((2, JobState.Done, JobState.Done), (jobs.Length, fleet.State, sweep.State));
        Assert.Equal(sweep.Id, (await silos.Cluster.Client!.GetGrain<IJobsGrain>(0).Reserve(await OfferAsync(storage))).Id);
        var points = await silos.Jobs.RowsAsync(sweep).ToListAsync(TestContext.Current.CancellationToken);
        var units = await silos.Jobs.RowsAsync(fleet).ToListAsync(TestContext.Current.CancellationToken);
        Assert.Equal(Enumerable.Range(1, Points).Select(r => new AxisValue("R", r)), points.Select(row => row.Point![0]));
        Assert.Equal(Enumerable.Range(1, 6).Select(a => $"unit {a}"), units.Select(row => row.Result.Name));
        Assert.All(points, row => AssertSolves(row.Result, a: 1, r: row.Index + 1));
        Assert.All(units, row => AssertSolves(row.Result, a: row.Index + 1, r: 1));
        Assert.Equal([UnitAction.Retune, UnitAction.Retune, .. Enumerable.Repeat(UnitAction.Urgent, 4)], units.Select(row => row.Advice!.Action));
    }

    private static async Task<string[]> WriteRecordsAsync()
    {
        await using var silos = await TwoSilos.StartAsync();
        var sweep = new Job(JobKind.Sweep, [new("scalar", "scalar.json", Scalar)], new() { Starts = 1 })
        {
            Axes = [new("R", null, [.. Enumerable.Range(1, Points).Select(r => (double)r)])],
        };
        await silos.FinishAsync(await silos.Jobs.SubmitAsync(sweep, "sweep"));

        // The fleet is stored as its coordinator would leave it after two rows and some starts more.
        var fleet = new Job(JobKind.Fleet, sweep.Entries, new() { Starts = 4 })
        {
            Units = [.. Enumerable.Range(1, 6).Select(a => new Unit($"unit {a}", [new(new("A", 0, 0), a)]))],
            MinImprovement = 1e-6,
        };
        byte[] bytes = WireFormat.WriteRecord(fleet);
        var catalog = silos.Cluster.Client!.GetGrain<ICatalogGrain>(0);
        var store = silos.OnEach<DurableJobStore>()[0];
        var summary = JobSummary.Queued((await catalog.Reserve(new("fleet", "", bytes.Length))).Id, fleet);
        await store.AddPartAsync(summary.Id, 0, bytes);
        await store.CreateAsync(summary);
        var (run, worker, rows) = (new JobRun(fleet), new JobWorker(fleet), new List<JobRow>());
        for (int more = 3; more > 0 && run.TryNext(out var work); more -= rows.Count >= 2 ? 1 : 0)
        {
            run.Record(worker.Execute(work, null, CancellationToken.None));
            while (run.TryTakeRow(out var row))
                rows.Add(row);
        }
        await (await store.OpenAsync(summary.Id))
            .SaveAsync(new(summary with { State = JobState.Running, RowsDone = rows.Count }, rows, run.Checkpoint(), false));
        silos.Storage.Refuses = key => key.StartsWith("jobs/", StringComparison.Ordinal);
        await catalog.Admit(summary);

        var lines = new List<string>();
        foreach (string key in silos.Storage.Keys.Keys.Order(StringComparer.Ordinal))
            lines.Add($"{key}\t{await silos.Storage.TextAsync(key)}");
        return [.. lines];
    }

    /// <summary>For dx/dt = ax + u and the cost of x² + ru², the Riccati equation gives J = r·k with k = a + √(a² + 1/r).</summary>
    private static void AssertSolves(Result result, double a, double r)
    {
        double k = a + Math.Sqrt((a * a) + (1 / r));
        Assert.Equal((Status.Converged, Feedback.Negative), (result.Status, result.Feedback));
        Assert.Equal(r * k, result.J!.Value, 1e-8 * r * k);
        Assert.Equal(k, result.K![0, 0], 1e-5 * k);
        Assert.Equal(a - k, result.Poles[0].Real, 1e-5 * k);
    }

    private static async Task<JobOffer> OfferAsync(FlakyStorage storage)
    {
        var offer = JsonNode.Parse(await storage.TextAsync("catalog/0"))!["value"]![0]!["offer"]!;
        return new("sweep", (string)offer["digest"]!, (long)offer["bytes"]!);
    }

    private static Matrix<double> Number(double value) => Matrix<double>.Build.Dense(1, 1, value);
}
