using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Tests.Files;

/// <summary>The keys of the standard form in files, and in workspaces, where their names often mean something else.</summary>
public sealed class StandardKeyTests : Inputs
{
    private const string Script = "A = [0 1; -2 -3]; B = [0; 1]; ";

    [Fact]
    public void Numbers_and_vectors_expand_by_the_table()
    {
        var problem = FromJson("""
            {"A": [[0, 1], [-2, -3]], "B2": [0, 1], "C2": [[1, 0], [0, 1]], "D22": 0.5, "B1": [1, 1], "C1": [1, 0], "D11": 2,
             "D21": [3, 4], "NOISE": [5, 6], "Qy": 7, "E": [[1, 0], [0, 2]], "states": "x, v", "inputs": "a, b", "outputs": ["p", "q"]}
            """);
        Assert.Equal(
            ["0; 1", "0.5; 0.5", "2", "3; 4", "5 0; 0 6", "7 0; 0 7", "1 0; 0 2"],
            new[] { problem.B, problem.D, problem.D11, problem.D21, problem.Noise, problem.Qy, problem.E }.Select(Show));
        Assert.Equal(["x", "v", "a, b", "p", "q"], [.. problem.States!, .. problem.Inputs!, .. problem.Outputs!]);
    }

    [Fact]
    public void Zero_D11_and_D21_of_any_size_need_no_other_key()
    {
        var problem = FromJson("""{"A": 1, "B": 1, "D11": [[0, 0], [0, 0]], "D21": [0, 0, 0]}""");
        Assert.Equal((null, null), (problem.D11, problem.D21));
    }

    [Fact]
    public void Model_overrides_a_new_key_and_inherits_the_rest()
    {
        var problem = FromJson("""{"A": 1, "B": 1, "B1": 1, "D21": 2, "noise": 3, "models": [{"D21": 0}, {"noise": 4}]}""");
        Assert.Equal(["0", "3", "2", "4"], Keys.ModelsOf(problem).SelectMany(model => new[] { Show(model.D21), Show(model.Noise) }));
    }

    [Theory]
    [InlineData(Script + "E = [2 0; 0 1];", true)]
    [InlineData("sys = struct('A', 1, 'B', 1, 'E', 2);", true)]
    [InlineData(Script + "E = 210e9;", false)]
    [InlineData(Script + "e = [2 0; 0 1];", false)]
    [InlineData(Script + "E = [-1 0; 0 -2];", false)]
    [InlineData(Script + "E = 2 * A;", false)]
    [InlineData("E = [2 0; 0 1]; A = E * [0 1; -2 -3]; B = [0; 1];", false)]
    public void E_of_a_workspace_counts_where_it_can_only_be_the_mass_matrix(string script, bool counts) =>
        Assert.Equal(counts, Read(Save("p.m", script)).E is not null);

    [Fact]
    public void E_that_counts_unasked_is_told_with_the_way_to_drop_it()
    {
        Read(Save("p.m", Script + "E = [2 0; 0 1];"));
        Assert.Contains(Notices, notice => notice.Contains("--ignore E", StringComparison.Ordinal));
    }

    [Fact]
    public void Noise_of_a_workspace_counts_only_when_asked_for()
    {
        string path = Save("p.m", Script + "noise = 0.1;");
        Assert.Null(Read(path).Noise);
        Assert.Contains(Notices, notice => notice.Contains("--map noise=noise", StringComparison.Ordinal));
        Assert.NotNull(Read(path, new() { Map = new Dictionary<string, string> { ["noise"] = "noise" } }).Noise);
        Assert.NotNull(Read(Save("q.m", Script), new() { With = Save("w.m", "noise = 0.1;") }).Noise);
        Assert.NotNull(Read(Save("s.m", "plant = struct('A', 1, 'B', 1, 'noise', 2);")).Noise);
    }

    [Theory]
    [InlineData(Script + "B2 = [5; 5]; D22 = 3;", "0; 1", "none")]
    [InlineData("A = [0 1; -2 -3]; B2 = [5; 5]; C2 = [1 0]; D22 = 3;", "5; 5", "3")]
    public void Names_of_the_standard_form_count_where_there_is_no_B(string script, string b, string d)
    {
        var problem = Read(Save("p.m", script));
        Assert.Equal((b, d), (Show(problem.B), Show(problem.D)));
    }

    [Fact]
    public void Names_of_a_workspace_count_where_they_have_the_right_length()
    {
        var problem = Read(Save("p.m", Script + "states = {'x', 'v'}; inputs = {'a', 'b'}; outputs = [1 2];"));
        Assert.Equal(["x", "v"], problem.States!);
        Assert.Equal((null, null), (problem.Inputs, problem.Outputs));
    }
}
