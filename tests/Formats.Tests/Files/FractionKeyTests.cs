using System.Text.Json;
using Gainsmith.Numerics;

namespace Gainsmith.Formats.Tests.Files;

public sealed class FractionKeyTests : Inputs
{
    [Theory]
    [InlineData("2", "[[[2]]]")]
    [InlineData("[2, 1]", "[[[2,1]]]")]
    [InlineData("[[2, 1]]", "[[[2,1]]]")]
    [InlineData("\"[2 1]\"", "[[[2,1]]]")]
    [InlineData("[[[2], [1, 3]]]", "[[[2],[1,3]]]")]
    [InlineData("[[[2]], [[1]]]", "[[[2]],[[1]]]")]
    [InlineData("[[0, [1, 3]], [4, 5]]", "[[[0],[1,3]],[[4],[5]]]")]
    public void Polynomials_are_read_by_output_and_input(string written, string meant)
    {
        Assert.Equal(meant, JsonSerializer.Serialize(FromJson($$"""{"num": {{written}}, "den": [1, 2, 3]}""").Num));
        Assert.Equal(meant, JsonSerializer.Serialize(Read(Save("p.yaml", $"num: {written}\nden: [1, 2, 3]")).Num));
    }

    [Theory]
    [InlineData("{1, 2; 3, 4}", "[[[1],[2]],[[3],[4]]]")]
    [InlineData("{[1 2], 3}", "[[[1,2],[3]]]")]
    [InlineData("{[1 2], [3 4]}'", "[[[1,2]],[[3,4]]]")]
    public void A_cell_has_a_polynomial_for_each_output_and_input(string written, string meant)
    {
        string script = Save("p.m", $"num = {written}; den = [1 2 3 4 5]; save -v7 v7.mat; save -text text.mat");
        Assert.Equal(meant, JsonSerializer.Serialize(Read(script).Num));
        Programs.Run("octave", Folder, "--quiet", "p.m");
        Assert.All(["v7.mat", "text.mat"],
            name => Assert.Equal(meant, JsonSerializer.Serialize(Read(Path.Combine(Folder, name)).Num)));
    }

    [Theory]
    [InlineData("""{"num": [[1], [2]], "den": [1, 1]}""", "a polynomial is one list")]
    [InlineData("""{"num": [[[1], [null]]], "den": [1, 1]}""", "num[1,2]")]
    [InlineData("""{"num": [1]}""", "den is missing")]
    public void What_may_be_another_plant_is_refused(string json, string cause) =>
        Assert.Contains(cause, Refusal(Save("p.json", json)), StringComparison.Ordinal);

    [Theory]
    [InlineData("Q")]
    [InlineData("N")]
    [InlineData("X0")]
    [InlineData("B1")]
    [InlineData("C1")]
    [InlineData("E")]
    public void A_key_about_the_states_is_invalid_beside_num(string key)
    {
        Result result = Solver.Solve(FromJson($$"""{"num": 1, "den": [1, 2, 3], "{{key}}": [1, 2]}"""), null, null, TestContext.Current.CancellationToken);
        Assert.StartsWith($"{key} cannot stand beside num and den", result.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_model_inherits_the_part_of_a_fraction_that_it_leaves_out()
    {
        Problem problem = FromJson("""{"num": [[[1], [2]]], "delay": [0, 0], "R": 2, "K0": [0, 0], "models": [{"den": [1, 1]}, {"den": [1, 2]}]}""");

        // With K = 0, the energy of b/(s + a) is b²/2a.
        var report = Numerics.Results.GainCheck.WithBound(Numerics.Problems.Compiler.Compile(problem), problem.K0!);
        Assert.Equal((2.5 + 1.25) / 2, Assert.NotNull(report.Result.J), 12);
    }

    [Fact]
    public void Beside_A_the_num_den_and_delay_of_a_workspace_count_only_when_asked_for()
    {
        string script = Save("p.m", "A = -1; B = [1 2]; num = [1]; den = [1 2]; delay = [3; 4];");
        Assert.True(Read(script) is { Num: null, Den: null, Delay: null });
        Assert.Equal([3, 4], Read(script, new() { Map = new Dictionary<string, string> { ["delay"] = "delay" } }).Delay!.Row(0));
    }
}
