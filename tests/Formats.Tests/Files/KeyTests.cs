using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Tests.Files;

public sealed class KeyTests : Inputs
{
    // Two states, one input and two outputs.
    private const string Base = """ "A": [[0, 1], [-2, -3]], "B": [0, 1] """;

    [Theory]
    [InlineData("Q", "3", "3 0; 0 3")]
    [InlineData("Q", "[3, 4]", "3 0; 0 4")]
    [InlineData("Q", "[[3], [4]]", "3 0; 0 4")]
    [InlineData("Q", "\"diag([1 1/4])\"", "1 0; 0 0.25")]
    [InlineData("Q", "\"[[1, 2], [2, 5]]\"", "1 2; 2 5")]
    [InlineData("Q", "[\"1 2\", \"2 5\"]", "1 2; 2 5")]
    [InlineData("R", "\"2.5\"", "2.5")]
    [InlineData("X0", "3", "3 0; 0 3")]
    [InlineData("X0", "[2, -3]", "4 -6; -6 9")]
    [InlineData("N", "0.5", "0.5; 0.5")]
    [InlineData("N", "[1, 2]", "1; 2")]
    [InlineData("D", "[1, 2]", "1; 2")]
    [InlineData("C", "[[1], [2]]", "1 2")]
    [InlineData("B1", "[1, 2]", "1; 2")]
    [InlineData("K0", "[[1], [2]]", "1 2")]
    [InlineData("Structure", "\" Diagonal\"", "1 0")]
    [InlineData("Fixed", "[null, 2]", "NaN 2")]
    [InlineData("Lower", "-4", "-4 -4")]
    [InlineData("Upper", "[Infinity, \"NaN\"]", "Infinity NaN")]
    [InlineData("Q", "null", "none")]
    public void Numbers_and_vectors_expand_as_their_key_requires(string key, string json, string expected)
    {
        var problem = FromJson($$"""{ {{Base}}, "{{key}}": {{json}} }""");
        Assert.Equal(expected, Show((MathNet.Numerics.LinearAlgebra.Matrix<double>?)typeof(Problem).GetProperty(key)!.GetValue(problem)));
    }

    [Theory]
    [InlineData("2", "2")]
    [InlineData("[[2]]", "2")]
    [InlineData("[2]", "4")]
    public void With_one_state_only_a_flat_list_is_an_initial_state(string json, string expected) =>
        Assert.Equal(expected, Show(FromJson($$"""{"A": -1, "B": 1, "X0": {{json}} }""").X0));

    [Fact]
    public void Aliases_and_any_letter_case_name_the_same_keys()
    {
        var problem = FromJson("""
            {"a": -1, "b": [1, 2], "TS": 0.1, "c1": [1, 0], "d12": [[0, 0], [1, 2]], "MINDECAYRATE": 2, "Objective": "Worst",
             "D11": 0, "description": [1], "$schema": "x", "_why": {"A": 3}}
            """);
        Assert.Equal(("1 2", "1; 0", "0 0; 1 2"), (Show(problem.B), Show(problem.C1), Show(problem.D1)));
        Assert.Equal((0.1, 2.0, Objective.Worst, "problem"), (problem.SampleTime, problem.MinDecayRate, problem.Objective, problem.Name));
    }

    [Fact]
    public void Constraints_flattened_by_jsonencode_get_their_shapes_back()
    {
        var equality = Assert.Single(FromJson("""
            {"A": [[0, 1], [0, 0]], "B": "eye(2)", "constraints": {"terms": {"right": [1, -1]}, "equals": [3, 4]}}
            """).Constraints);
        Assert.Equal(("none", "1; -1", "3; 4"), (Show(equality.Terms[0].Left), Show(equality.Terms[0].Right), Show(equality.Value)));
    }

    [Fact]
    public void A_number_at_the_top_level_expands_to_the_size_of_each_model()
    {
        var problem = FromJson("""
            {"Q": 2, "X0": 3, "models": [{"A": -1, "B": 1, "weight": 4}, {"name": "big", "A": "-eye(2)", "B": [0, 1], "C": [1, 0], "B1": [1, 1]}]}
            """);
        Compiler.Compile(problem);
        Assert.Equal(("2", "3", 4.0), (Show(problem.Q), Show(problem.X0), problem.Models[0].Weight));
        Assert.Equal(("big", "2 0; 0 2", "none"), (problem.Models[1].Name, Show(problem.Models[1].Q), Show(problem.Models[1].X0)));
    }

    [Theory]
    [InlineData("\"structur\": 1", "line 2: unknown key 'structur'. Did you mean 'structure'?")]
    [InlineData("\"sample_time\": 1", "Did you mean 'sampleTime'?")]
    [InlineData("\"a\": 1", "A is given twice, as 'A' (line 1) and as 'a' (line 2)")]
    [InlineData("\"Ts\": 1, \"dt\": 2", "sampleTime is given twice")]
    [InlineData("\"dt\": true", "dt must be one finite number")]
    [InlineData("\"Q\": [[1, 0], [0]]", "line 2: Q has 2 entries in row 1, but 1 in row 2")]
    [InlineData("\"Q\": [1, 2, 3]", "Q has 3 entries, but its diagonal needs 2")]
    [InlineData("\"Q\": \"1,5\"", "decimal comma")]
    [InlineData("\"R\": \"10%\"", "R is '10%', which is not a number")]
    [InlineData("\"C\": [[1, 0], [1e999, 1]]", "C[2,1] is infinite")]
    [InlineData("\"C\": [[1, null], [0, 1]]", "C[1,2] is NaN")]
    [InlineData("\"C\": [[1, \"2+3i\"], [0, 1]]", "C[1,2] cannot be read: '3i' is complex")]
    [InlineData("\"inputs\": [[1], [2, 3]]", "inputs must be a list of names")]
    [InlineData("\"feedback\": \"1\"", "must be 'positive' or 'negative'")]
    [InlineData("\"structure\": \"triangular\"", "must be 'diagonal' or a matrix")]
    [InlineData("\"models\": [{}, {\"Ts\": 1}]", "belongs at the top level, not in models[2]")]
    [InlineData("\"constraints\": [{\"terms\": [{\"lft\": 1}], \"equals\": 0}]", "'lft' in constraints[1].terms[1]. Did you mean 'left'?")]
    [InlineData("\"constraints\": [{\"terms\": [{}]}]", "constraints[1] has no 'equals'")]
    [InlineData("\"\\u001b[2J\": 1", "unknown key '\\u001b[2J'")]
    public void A_bad_key_is_refused_with_its_place_and_cause(string member, string expected) =>
        Assert.Contains(expected, Refusal(Save("p.json", $"{{{Base},\n{member}}}")));

    [Fact]
    public void Map_and_ignore_rename_and_drop_keys()
    {
        string path = Save("p.json", """{"sys": {"F": -2}, "A": 7, "Bsys": 3, "B1": 4, "D12": 5}""");
        var problem = Read(path, new() { Map = new Dictionary<string, string> { ["a"] = "sys.F", ["B"] = "Bsys" }, Ignore = ["sys", "b1", "D1"] });
        Assert.Equal(("-2", "3", "none", "none"), (Show(problem.A), Show(problem.B), Show(problem.B1), Show(problem.D1)));
        Assert.Contains("A is not used", Assert.Single(Notices));
        Assert.Contains("--map names 'Asys'", Refusal(path, new() { Map = new Dictionary<string, string> { ["A"] = "Asys" } }));
    }

    [Fact]
    public void A_second_file_replaces_the_weights_in_either_form_but_not_the_name()
    {
        string plant = Save("p.json", $$"""{ {{Base}}, "C1": [1, 0], "D1": 1, "X0": 2 }""");
        var problem = Read(plant, new() { With = Save("w.yaml", "name: weights\nQ: 5\nX0: 3") });
        Assert.Equal(("p", "5 0; 0 5", "3 0; 0 3", "none"), (problem.Name, Show(problem.Q), Show(problem.X0), Show(problem.C1)));
    }

    [Fact]
    public void A_second_file_may_not_flip_the_sign_of_a_gain_in_the_first() => Assert.Contains(
        "would reverse the meaning of K0",
        Refusal(Save("p.json", $$"""{ {{Base}}, "K0": [1, 2] }"""), new() { With = Save("w.yaml", "feedback: negative") }));

    [Fact]
    public void A_missing_file_is_named() => Assert.EndsWith("none.json: there is no such file.", Refusal(Path.Combine(Folder, "none.json")));
}
