namespace Gainsmith.Command.Tests;

public sealed class ShowTests : Workspace
{
    private const string Plant = "A: [[0, 1], [-2, -3]]\nBsys: [0, 1]\nC: [1, 0]\nK0: -1\n";

    [Theory]
    [InlineData("solve plant.yaml")]
    [InlineData("check plant.yaml")]
    [InlineData("sweep plant.yaml --scale R=1,2")]
    [InlineData("fleet plant.yaml")]
    [InlineData("show plant.yaml")]
    public void Every_command_says_on_standard_error_what_it_understood(string command)
    {
        Write("plant.yaml", Plant);
        Write("weights.yaml", "R: 2");

        var outcome = Run($"{command} --map B=Bsys --with weights.yaml --in-process --json").Exits(0);

        string[] expected =
        [
            "plant.yaml with weights.yaml: 2 states, 1 input, 1 output; continuous; u = K y (positive feedback)",
            "  from plant.yaml: A (line 1), B (Bsys, line 2), C (line 3), K0 (line 4)",
            "  from weights.yaml: R (line 1)",
        ];
        string[] lines = outcome.Error.TrimEnd().ReplaceLineEndings("\n").Split('\n');
        Assert.Equal(expected, lines[..^1]);
        Assert.All(["by default:", "D = 0", "sampleTime = 0", "Q = I", "X0 = I", "feedback = positive"], text => Assert.Contains(text, lines[^1]));
        Assert.All(["C =", "R =", "D1 ="], text => Assert.DoesNotContain(text, lines[^1]));
        Assert.NotEmpty(outcome.Rows);
    }

    [Fact]
    public void Many_problems_get_a_line_each_and_the_rest_are_counted()
    {
        Write("p.json", Scalar);

        string error = Run($"solve {string.Join(' ', Enumerable.Repeat("p.json", 25))} --in-process --json").Exits(0).Error;

        Assert.Equal(12, error.TrimEnd().Split('\n').Length);
        Assert.Contains("and 15 more: 15 continuous with u = K y", error);
    }

    [Fact]
    public void Show_prints_the_poles_and_the_notes()
    {
        var outcome = Run("show -", """{"A": [[0, 1], [-2, -3]], "B": [0, 1], "C1": [1, 0]}""").Exits(0);

        Assert.All(["2 states", "Open-loop poles: -1, -2", "the inputs cost nothing", "D1 = 0"], text => Assert.Contains(text, outcome.Output));
        Assert.DoesNotContain("Q = I", outcome.Output);
        Assert.Empty(outcome.Error);
    }

    [Fact]
    public void Show_names_the_hold_and_what_the_flags_set()
    {
        string output = Run("show - --discretize 0.5 --full-state --feedback negative", """{"A": -2, "B": 1, "C": 3}""").Exits(0).Output;

        string[] expected = ["0.5 s by --discretize", "u = -K y", "from --full-state: C = I, D = 0", "from --feedback", "poles: 0.367879"];
        Assert.All(expected, text => Assert.Contains(text, output));
    }

    [Fact]
    public void A_study_cannot_vary_what_full_state_has_rewritten()
    {
        Write("p.json", """{"A": 1, "B": 1, "C": 2, "Qy": 1}""");
        Write("units.csv", "name,C[1,1]\na,3");

        Run("fleet p.json --full-state --units units.csv --in-process").IsRefusal("C cannot vary");
        Run("sweep p.json --full-state --scale Q=1,2 --in-process").IsRefusal("Q cannot vary");
        Assert.Contains("multiplied out", Run("sweep p.json --full-state --scale R=1,2 --in-process").Exits(0).Error);
    }

    [Fact]
    public void The_matrices_of_a_folder_are_named_by_their_files()
    {
        Directory.CreateDirectory(PathOf("plant"));
        Write("plant/A.csv", "1");
        Write("plant/B.txt", "1");

        Assert.Contains("from plant: A (A.csv), B (B.txt)", Run("show plant").Exits(0).Output);
    }

    [Fact]
    public void The_problem_that_show_prints_has_the_same_answer()
    {
        Write("copy.json", Run("show envelope.json --json").Exits(0).Output);

        var rows = Run("solve envelope.json copy.json --in-process --json").Exits(0).Rows;

        Assert.All(["name", "J", "K"], key => Assert.Equal(rows[0][key]!.ToJsonString(), rows[1][key]!.ToJsonString()));
    }

    [Fact]
    public void Show_says_where_the_matrices_of_an_invalid_problem_came_from()
    {
        var outcome = Run("show - --json", WrongSize).Exits(2);

        Assert.All(["B (line 1)", "B has 3 rows"], text => Assert.Contains(text, outcome.Error));
        Assert.Equal("invalid", Assert.Single(outcome.Rows).Text("status"));
    }

    [Fact]
    public void A_name_in_the_summary_stays_text() =>
        Assert.DoesNotContain('\e', Run("show -", """{"A": 1, "B": 1, "models": [{"name": "\u001b[2J"}]}""").Exits(0).Output);
}
