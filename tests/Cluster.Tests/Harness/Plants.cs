using System.Text.Json.Nodes;

namespace Gainsmith.Cluster.Tests.Harness;

internal static class Plants
{
    /// <summary>
    /// Masses in a row, joined by springs of unequal stiffness, lightly damped. Forces act on the two ends,
    /// whose positions and velocities are measured; the sensors of the far end are finer by the given factor.
    /// </summary>
    public static JsonObject Chain(int states, double sensorRatio = 1)
    {
        int masses = states / 2;
        static double Spring(int i) => 1 + (0.3 * (i % 3));
        double Stiffness(int i, int j) => i == j ? -Spring(i) - Spring(i + 1) : Math.Abs(i - j) == 1 ? Spring(Math.Max(i, j)) : 0;
        int[] measured = [0, masses, masses - 1, states - 1];
        return new()
        {
            ["name"] = $"chain{states}",
            ["A"] = Matrix(states, states, (i, j) => i < masses ? (j == i + masses ? 1 : 0) : j < masses ? Stiffness(i - masses, j) : i == j ? -0.02 : 0),
            ["B"] = Matrix(states, 2, (i, j) => i == measured[(2 * j) + 1] ? 1 : 0),
            ["C"] = Matrix(4, states, (i, j) => j != measured[i] ? 0 : i < 2 ? 1 : sensorRatio),
            ["K0"] = Matrix(2, 4, (i, j) => (i, j) is (0, 1) ? -0.1 : 0),
        };
    }

    /// <summary>The body of a request to solve.</summary>
    public static JsonObject Solve(JsonObject problem, int starts) =>
        new() { ["kind"] = "solve", ["problem"] = problem.DeepClone(), ["options"] = new JsonObject { ["starts"] = starts } };

    private static JsonArray Matrix(int rows, int columns, Func<int, int, double> entry) =>
        [.. Enumerable.Range(0, rows).Select(i => new JsonArray([.. Enumerable.Range(0, columns).Select(j => JsonValue.Create(entry(i, j)))]))];
}
