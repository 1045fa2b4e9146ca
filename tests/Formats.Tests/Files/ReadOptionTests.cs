using System.Buffers;
using System.Text;
using System.Text.Json;
using Gainsmith.Formats.Export;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Tests.Files;

public sealed class ReadOptionTests : Inputs
{
    private const string Base = """ "A": [[0, 1], [-2, -3]], "B": [0, 1] """;

    private static readonly ReadOptions FullState = new() { FullState = true };

    [Fact]
    public void Full_state_drops_the_measurement_of_every_model_even_where_it_is_unreadable()
    {
        var problem = Read(Json(""" "C": "sensor", "outputs": ["y"], "upper": 5, "models": [{"D": 2}, {"C2": [0, 1], "outputs": ["v"]}] """), FullState);

        Assert.All(Keys.ModelsOf(problem), model => Assert.True(model is { C: null, D: null, Outputs: null }));
        Assert.Equal("5 5", Show(problem.Upper));
    }

    [Theory]
    [InlineData(""" "C": [1, 2], "Qy": 3 """)]
    [InlineData(""" "C": [1, 2], "D": 0.5, "Qy": 3, "Q": [1, 2], "N": [0.1, 0] """)]
    [InlineData(""" "Qy": [1, 2] """)]
    [InlineData(""" "C": [[1, 2], [0, 1]], "D": 1, "Qy": [[2, 1], [1, 1]], "C1": [1, 0], "D1": 2, "B1": [1, 1], "D11": 1, "Ts": 1 """)]
    [InlineData(""" "C": [1, 2], "Qy": 3, "models": [{}, {"C": [3, 0], "R": 2}, {"Qy": 1, "D": 1}] """)]
    public void Full_state_keeps_the_cost_of_an_output_weight(string keys)
    {
        string path = Json(keys);
        foreach (var (before, after) in Compiler.Plants(Read(path)).Zip(Compiler.Plants(Read(path, FullState))))
        {
            Assert.Equal(("1 0; 0 1", "none"), (Show(after.C), Show(after.D)));
            Assert.Equal(0, (before.JointWeight() - after.JointWeight()).FrobeniusNorm(), 1e-12);
        }
    }

    [Theory]
    [InlineData(""" "C": [1, 0], "K0": 2, "noise": 1 """, "K0 and noise are", "K0,noise")]
    [InlineData(""" "C": [[0, 1], [1, 0]], "structure": [1, 0] """, "structure is", "structure")]
    [InlineData(""" "models": [{"C": [1, 0], "noise": 1}] """, "noise is", "noise")]
    public void Full_state_refuses_what_is_written_for_other_outputs(string keys, string subject, string ignore)
    {
        Assert.Matches($"{subject} written for the outputs.* --ignore {ignore}", Refusal(Json(keys), FullState));
        Compiler.Compile(Read(Json(keys), FullState with { Ignore = ignore.Split(',') }));
    }

    [Fact]
    public void Full_state_takes_a_structure_that_is_written_for_the_states()
    {
        Assert.Equal("1 0", Show(Read(Json(""" "C": "eye(2)", "structure": [1, 0] """), FullState).Structure));
        Assert.Equal("0 1", Show(Read(Json(""" "C": [1, 0] """), FullState with { With = Save("w.yaml", "structure: [0, 1]") }).Structure));
    }

    [Theory]
    [InlineData(""" "K0": [1, 2] """)]
    [InlineData(""" "feedback": "positive", "structure": [1, 0] """)]
    [InlineData(""" "feedback": "negative", "K0": [1, 2] """)]
    public void The_flag_sets_the_sign(string keys) =>
        Assert.Equal(Feedback.Negative, Read(Json(keys), new() { Feedback = Feedback.Negative }).Feedback);

    [Fact]
    public void The_flag_may_not_reverse_a_gain_whose_sign_is_stated() => Assert.Contains(
        "would reverse the meaning of K0 and lower",
        Refusal(Json(""" "feedback": "negative", "K0": [1, 2], "lower": 0 """), new() { Feedback = Feedback.Positive }));

    [Fact]
    public void A_line_is_for_the_script_of_the_problem_alone()
    {
        Assert.Contains("no script", Refusal(Json(""" "R": 1 """), new() { Line = 1 }));
        Assert.Contains("no script", Refusal(Folder, new() { Line = 1 }));

        string script = Save("p.m", "A = 1; B = 1; Q = 1; R = 1;\nK = lqr(A, B, Q, R);");
        Assert.Equal("3", Show(Read(script, new() { Line = 2, With = Save("w.yaml", "X0: 3") }).X0));
    }

    [Theory]
    [InlineData(""" "name": "a \"b\"", "Ts": 0.1, "Q": [0.1, 3e-17], "X0": [1, 2], "states": ["p", "v"], "inputs": ["a, b"], "minDecayRate": 1 """)]
    [InlineData(""" "C": [1, 0], "fixed": [[null]], "upper": 1, "feedback": "negative", "constraints": [{"terms": [{"left": 2}, {}], "equals": 1}] """)]
    [InlineData(""" "C": [1, 0], "Q": 2, "objective": "worst", "models": [{"weight": 3}, {"name": "small", "A": -1, "B": 1, "C": 1, "X0": [2]}] """)]
    public void A_written_problem_reads_back_the_same(string keys)
    {
        var problem = Read(Json(keys));
        var again = FromJson(Written(problem));

        Assert.Equal(Written(problem), Written(again));
        Assert.Equal((problem.Name, problem.SampleTime, problem.Feedback, problem.Objective), (again.Name, again.SampleTime, again.Feedback, again.Objective));
        Assert.Equal(problem.Constraints.Count, again.Constraints.Count);
        Assert.All(Keys.Matrices, key => Assert.Equal(Show(key.Get(problem)), Show(key.Get(again))));
        Assert.Equal(problem.Models.Select(model => (model.Weight, Show(model.Q))), again.Models.Select(model => (model.Weight, Show(model.Q))));
    }

    private static string Written(Problem problem)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes))
            ProblemJson.Write(json, problem);
        return Encoding.UTF8.GetString(bytes.WrittenSpan);
    }

    private string Json(string keys) => Save("p.json", $"{{{Base}, {keys}}}");
}
