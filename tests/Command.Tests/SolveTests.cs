using System.Globalization;

namespace Gainsmith.Command.Tests;

public sealed class SolveTests : Workspace
{
    [Fact]
    public void The_examples_of_the_paper_reach_its_costs_in_the_order_given()
    {
        var outcome = Run("solve decentralized.json aircraft.json --in-process --json").Exits(0);

        Assert.Empty(outcome.Complaints);
        Assert.Equal(["decentralized", "aircraft"], outcome.Rows.Select(row => row.Text("name")));
        Assert.Equal(12.8281, outcome.Rows[0].Number("J"), 5e-5);
        Assert.Equal(159.0686, outcome.Rows[1].Number("J"), 5e-5);
        Assert.Equal(7.8522, outcome.Rows[1].Gain(0, 2), 1e-4);
    }

    [Fact]
    public void The_embedded_silo_gives_the_bits_of_plain_threads()
    {
        var embedded = Run("solve aircraft.json --seed 7 --json").Exits(0).Rows[0];
        var plain = Run("solve aircraft.json --seed 7 --json --in-process --threads 1").Exits(0).Rows[0];

        Assert.All(["J", "K", "starts", "minima", "seed"], key => Assert.Equal(plain[key]!.ToJsonString(), embedded[key]!.ToJsonString()));
        Assert.Equal(7, embedded.Number("seed"));
    }

    [Fact]
    public void Each_class_of_problem_has_an_example_that_shows_it()
    {
        var rows = Run("solve sampled.json bounded.json decay-rate.json envelope.json feedthrough.json --in-process --json").Exits(0).Rows;

        Assert.All(rows, row => Assert.Equal("converged", row.Text("status")));
        Assert.InRange(rows[0].Number("spectralRadius"), 0, 1);
        Assert.False(rows[0].AsObject().ContainsKey("spectralAbscissa"));
        Assert.Equal(1.5, rows[1].Gain());
        Assert.Contains("upper[1,1]", rows[1]["activeConstraints"]!.AsArray().GetValues<string>());
        Assert.Equal(-0.75, rows[2].Number("spectralAbscissa"), 1e-4);
        Assert.Equal(rows[3].Number("J"), rows[3]["models"]!.AsArray().Max(model => model!.Number("J")), 1e-9);
    }

    [Fact]
    public void A_pipe_gets_the_summary_as_plain_text()
    {
        var outcome = Run("solve - --in-process --starts 3", Scalar).Exits(0);

        Assert.Empty(outcome.Complaints);
        Assert.DoesNotContain('\e', outcome.Output);
        Assert.All(["converged", "u = K y", "-2.414214", "2.414213562", "Full-state bound", "-1.4142", "3 of 3"], text => Assert.Contains(text, outcome.Output));
    }

    [Fact]
    public void Every_problem_gets_its_line_and_the_first_fault_sets_the_exit_code()
    {
        Write("good.json", Scalar);
        Write("stuck.json", Uncontrollable);
        Write("bad.json", WrongSize);

        var outcome = Run("solve good.json stuck.json bad.json missing.json --in-process --json").Exits(3);

        Assert.Equal(["converged", "infeasible", "invalid", "invalid"], outcome.Rows.Select(row => row.Text("status")));
        Assert.All(outcome.Rows[1..], row => Assert.Null(row["K"]));
        Run("solve bad.json stuck.json --in-process").Exits(2);
    }

    [Fact]
    public void A_bad_problem_gets_one_message_that_names_its_file_and_key()
    {
        Write("bad.json", WrongSize);
        var outcome = Run("solve bad.json --in-process");

        outcome.IsRefusal("bad.json", "B has 3 rows");
        Assert.Empty(outcome.Output);
    }

    [Fact]
    public void Map_ignore_and_with_shape_the_problem()
    {
        Write("plant.json", """{"Asys": 1, "Bsys": 1, "colour": "red"}""");
        Write("weights.json", """{"Q": 8}""");

        var row = Run("solve plant.json --map A=Asys,B=Bsys --ignore colour --with weights.json --in-process --json").Exits(0).Rows[0];

        Assert.Equal(1 + Math.Sqrt(1 + 8), row.Number("J"), 1e-9);
    }

    [Fact]
    public void A_short_hold_costs_little_more_than_continuous_time()
    {
        var row = Run("solve - --discretize 0.001 --in-process --json", Scalar).Exits(0).Rows[0];

        Assert.InRange(row.Number("J") - (1 + Math.Sqrt(2)), 0, 1e-5);
        Assert.Equal(Math.Exp(-0.001 * Math.Sqrt(2)), row.Number("spectralRadius"), 1e-6);
    }

    [Fact]
    public void The_trace_falls_from_the_cost_of_K0_to_the_result()
    {
        var row = Run("solve - --starts 1 --method newton-full --trace steps.csv --in-process --json", """{"A": 1, "B": 1, "K0": -9}""").Exits(0).Rows[0];

        string[][] lines = [.. File.ReadLines(PathOf("steps.csv")).Select(line => line.Split(','))];
        double[] costs = [.. lines.Skip(1).Select(line => double.Parse(line[2], CultureInfo.InvariantCulture))];
        Assert.Equal(["name", "iteration", "J", "gradientNorm", "stepLength", "trials"], lines[0]);
        Assert.Equal(row.Number("iterations") + 1, costs.Length);
        Assert.Equal((1 + 81) / 16.0, costs[0], 1e-12);
        Assert.Equal(1 + Math.Sqrt(2), costs[^1], 1e-12);
    }

    [Fact]
    public void The_problem_of_init_solves_and_no_file_is_overwritten()
    {
        Run("init new.json").Exits(0);
        Assert.Equal(Run("init").Exits(0).Output, Read("new.json"));
        Run("solve new.json --in-process").Exits(0);

        Write("new.json", "mine");
        Run("init new.json").IsRefusal("new.json");
        Assert.Equal("mine", Read("new.json"));
    }
}
