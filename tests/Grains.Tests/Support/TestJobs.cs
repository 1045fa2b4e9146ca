using System.Text;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Grains.Tests.Support;

internal static class TestJobs
{
    /// <summary>An unstable plant with a diagonal gain, on which a start takes a fraction of a millisecond.</summary>
    public static Problem Plant { get; } = new()
    {
        Name = "plant",
        A = Matrix<double>.Build.DenseOfArray(new double[,] { { -4, 2, 1 }, { 3, -2, 5 }, { -7, 0, 3 } }),
        B = Matrix<double>.Build.DenseOfArray(new double[,] { { 1, 0 }, { 1, 0 }, { 0, 1 } }),
        C = Matrix<double>.Build.DenseOfArray(new double[,] { { 0, 1, 0 }, { 0, 0, 1 } }),
        Structure = Matrix<double>.Build.DenseIdentity(2),
        K0 = Matrix<double>.Build.DenseOfDiagonalArray([-2, -3]),
    };

    public static Job Solve(int starts) => new(JobKind.Solve, [new("plant", "plant.json", Plant)], new() { Starts = starts, Seed = 7 });

    public static Job Sweep(int points) => Solve(6) with
    {
        Kind = JobKind.Sweep,
        Axes = [new("R", null, [.. Enumerable.Range(1, points).Select(i => 0.1 * i)])],
    };

    public static Job Fleet(int units) => Solve(6) with
    {
        Kind = JobKind.Fleet,
        Units = [.. Enumerable.Range(1, units).Select(i => new Unit($"unit {i}", [new(new("A", 1, 0), 3 + ((double)i / units))], i == 3 ? "A bad row." : null))],
    };

    public static Job Of(string kind) => kind switch
    {
        "solve" => Solve(200),
        "several" => Solve(1) with { Entries = [new("a", null, Plant), new("bad", "bad.json", null, "bad.json: no."), new("c", null, Plant with { K0 = null })], Options = new() },
        "sweep" => Sweep(40),
        "fleet" => Fleet(70),
        _ => Fleet(5) with { Shared = true },
    };

    /// <summary>The rows of the job on plain threads, as <see cref="Bits"/>.</summary>
    public static string[] Expected(Job job)
    {
        var rows = new List<JobRow>();
        LocalRunner.Run(job, rows.Add, null, CancellationToken.None);
        return Bits(rows);
    }

    /// <summary>Every bit of every row, but for the time that it took.</summary>
    public static string[] Bits(IEnumerable<JobRow> rows) =>
        [.. rows.Select(row => Encoding.UTF8.GetString(WireFormat.Write(row with { Result = row.Result with { SolveSeconds = 0 } })))];

    public static async Task UntilAsync(Func<Task<bool>> condition)
    {
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        while (!await condition())
            await Task.Delay(20, deadline.Token);
    }

    public static Task UntilAsync(Func<bool> condition) => UntilAsync(() => Task.FromResult(condition()));
}
