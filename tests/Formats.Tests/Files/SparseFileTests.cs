using System.Text;
using System.Text.Json;
using Gainsmith.Formats.Export;
using Gainsmith.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Tests.Files;

public sealed class SparseFileTests : Inputs
{
    private const int States = 20_000;

    /// <summary>A has −2 on its diagonal and 1 above it, and E has 3 on its own.</summary>
    private const string Matrices = """
        import numpy as np, scipy.sparse as sp, scipy.io as io, os
        n = 20000
        A = sp.diags([-2.0, 1.0], [0, 1], (n, n)); E = 3 * sp.eye(n); B = sp.eye(n, 1); C = sp.eye(1, n)
        os.mkdir('plant')

        """;

    [Theory]
    [InlineData("plant", "for k, v in dict(A=A.tocsr(), E=E.tocsc(), B=B.tocoo(), C=C).items(): sp.save_npz(f'plant/{k}.npz', v)")]
    [InlineData("plant", "for k, v in dict(A=A, E=E.tocoo(), B=B.tocsr(), C=C.tocsc()).items(): sp.save_npz(f'plant/{k}.npz', v, False)")]
    [InlineData("plant", "for k, v in dict(A=A, E=E, B=B, C=C).items(): io.mmwrite(f'plant/{k}.mtx', v)")]
    [InlineData("plant.mat", "io.savemat('plant.mat', dict(A=A, E=E, B=B, C=C), do_compression=True)")]
    [InlineData("plant.mat", "io.savemat('plant.mat', dict(A=A, E=E, B=B.toarray(), C=C), format='4')")]
    public void What_SciPy_saves_as_sparse_stays_so(string name, string save)
    {
        Programs.RunPython(Folder, Matrices + save);

        AssertIsLargePlant(Read(Path.Combine(Folder, name)));
    }

    [Theory]
    [InlineData("-v7")]
    [InlineData("-text")]
    public void What_Octave_saves_as_sparse_stays_so(string format)
    {
        Programs.Run("octave", Folder, "--quiet", "--eval",
            $"n = {States}; A = spdiags(ones(n, 1) * [-2 1], [0 1], n, n); E = 3 * speye(n); B = speye(n, 1); C = speye(1, n); save {format} plant.mat A E B C");

        AssertIsLargePlant(Read(Path.Combine(Folder, "plant.mat")));
    }

    [Fact]
    public void A_problem_file_holds_a_sparse_matrix_as_its_entries()
    {
        var a = Matrix<double>.Build.SparseOfIndexed(States, States, [(0, 0, -1.0), (States - 1, 7, Math.PI)]);
        using var text = new MemoryStream();
        using (var json = new Utf8JsonWriter(text))
            ProblemJson.Write(json, new Problem { A = a, B = Matrix<double>.Build.Dense(States, 1, 1.0) });

        Problem read = FromJson(Encoding.UTF8.GetString(text.ToArray()));

        Assert.Equal(a.EnumerateIndexed(Zeros.AllowSkip), read.A!.EnumerateIndexed(Zeros.AllowSkip));
    }

    [Theory]
    [InlineData(""" "format": "coo", "row": [0, 1, 0], "col": [1, 0, 1], "data": [1, 5, 2] """)]
    [InlineData(""" "format": "csr", "indptr": [0, 1, 2], "indices": [1, 0], "data": [3, 5] """)]
    [InlineData(""" "format": "csc", "indptr": [0, 1, 2], "indices": [1, 0], "data": [5, 3] """)]
    [InlineData(""" "format": "dia", "offsets": [-1, 1], "data": [[5, 9], [9, 3]] """)]
    public void Each_format_gives_its_matrix(string parts) => Assert.Equal("0 3; 5 0", Show(FromJson(Holding(parts)).A));

    [Theory]
    [InlineData(""" "format": "coo", "row": [2], "col": [1], "data": [1] """, "an entry lies outside it")]
    [InlineData(""" "format": "coo", "row": [0.5], "col": [1], "data": [1] """, "A.row must hold whole numbers")]
    [InlineData(""" "format": "coo", "row": [0, 1], "col": [1], "data": [1] """, "has 1 values, but 2 rows")]
    [InlineData(""" "format": "coo", "row": [0], "data": [1] """, "without its col")]
    [InlineData(""" "format": "coo", "row": [1], "col": [1], "data": [1], "base": 1 """, "has the key 'base'")]
    [InlineData(""" "format": "bsr", "data": [1] """, "Save it after .tocsr()")]
    public void A_faulty_sparse_matrix_is_refused_with_its_cause(string parts, string expected) =>
        Assert.Contains(expected, Refusal(Save("plant.json", Holding(parts))));

    private static string Holding(string parts) => $$"""{"A": {"shape": [2, 2], {{parts}}}, "B": [1, 1]}""";

    private static void AssertIsLargePlant(Problem problem)
    {
        var diagonal = Enumerable.Range(0, States);
        Assert.Equal(
            diagonal.SelectMany(i => new[] { (i, i, -2.0), (i, i + 1, 1.0) }).SkipLast(1),
            problem.A!.EnumerateIndexed(Zeros.AllowSkip));
        Assert.Equal(diagonal.Select(i => (i, i, 3.0)), problem.E!.EnumerateIndexed(Zeros.AllowSkip));
        Assert.Equal((States, 1, 1.0), (problem.B!.RowCount, problem.B.ColumnCount, problem.B[0, 0]));
        Assert.Equal((1, States, 1.0), (problem.C!.RowCount, problem.C.ColumnCount, problem.C.RowSums()[0]));
    }
}
