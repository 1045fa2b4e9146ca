using System.Text;
using CsCheck;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Tests.Files;

/// <summary>A base for tests that write files into a folder of their own and read them back.</summary>
public abstract class Inputs : IDisposable
{
    /// <summary>The problem that the samples hold too.</summary>
    protected const string Plant = """
        {"A": [[-1, 2.5, 0], [0, -3, 4], [5, 0, -6.25]], "B": [[1, 0], [-2, 3], [0, 1]],
         "Q": [1.5, 2, 0.25], "structure": [[1, 0, 1], [0, 1, 1]], "feedback": "negative"}
        """;

    protected static readonly string Samples = Path.Combine(AppContext.BaseDirectory, "Files", "Samples");

    protected string Folder { get; } = Directory.CreateTempSubdirectory("gainsmith-").FullName;

    protected List<string> Notices { get; } = [];

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>The same draws on every run.</summary>
    protected static IEnumerable<T> Draws<T>(Gen<T> generator, int count, ulong seed = 1)
    {
        var random = new PCG(1, seed);
        for (int draw = 0; draw < count; draw++)
            yield return generator.Generate(random, null, out _);
    }

    /// <summary>A matrix as "1 2; 3 4", with every digit.</summary>
    protected static string Show(Matrix<double>? matrix) =>
        matrix is null ? "none" : string.Join("; ", matrix.EnumerateRows().Select(row => string.Join(' ', row.Select(entry => entry + 0.0))));

    protected static void AssertIsPlant(Problem problem)
    {
        Assert.Equal("-1 2.5 0; 0 -3 4; 5 0 -6.25", Show(problem.A));
        Assert.Equal("1 0; -2 3; 0 1", Show(problem.B));
        Assert.Equal("1.5 0 0; 0 2 0; 0 0 0.25", Show(problem.Q));
        Assert.Equal("1 0 1; 0 1 1", Show(problem.Structure));
        Assert.Equal(Feedback.Negative, problem.Feedback);
        Assert.All([problem.C, problem.R, problem.N, problem.X0], Assert.Null);
    }

    protected static Problem FromJson(string json) => ProblemFiles.FromJson(Encoding.UTF8.GetBytes(json), "problem");

    protected string Save(string name, string text) => Save(name, Encoding.UTF8.GetBytes(text));

    protected string Save(string name, byte[] bytes)
    {
        string path = Path.Combine(Folder, name);
        File.WriteAllBytes(path, bytes);
        return path;
    }

    private protected Problem Read(string path, ReadOptions? options = null)
    {
        var entry = Entry(path, options);
        Assert.True(entry.Error is null, entry.Error);
        return entry.Problem!;
    }

    /// <summary>The message that refuses a file, which has to name it.</summary>
    private protected string Refusal(string path, ReadOptions? options = null)
    {
        var entry = Entry(path, options);
        Assert.Null(entry.Problem);
        Assert.StartsWith(Path.GetDirectoryName(path)!, entry.Error, StringComparison.Ordinal);
        return entry.Error!;
    }

    private JobEntry Entry(string path, ReadOptions? options) => ProblemFiles.Read(path, (options ?? new()) with { Notice = Notices.Add });
}
