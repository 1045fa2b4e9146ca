using System.Text.Json.Nodes;

namespace Gainsmith.Command.Tests;

public sealed class StudyTests : Workspace
{
    [Fact]
    public void The_table_marks_a_unit_that_the_shared_gain_makes_worse() =>
        Assert.Matches(@"dock-1 .* % WORSE", Run("fleet fleet.json --units fleet-units.csv --shared --in-process").Exits(0).Output);

    [Fact]
    public void A_prune_names_the_sensor_that_each_row_drops()
    {
        string output = Run("prune sensors.json --by sensor --max-loss 0.1 --report front.html").Exits(0).Output;

        // Without its sideslip, it is the aircraft of the paper.
        Assert.Matches(@"3 +159\.0686 +5\.17 % .* sideslip", output);
        Assert.Contains("\"structure\": [[0, 1, 1, 1], [0, 1, 1, 1]]", output);
    }

    [Fact]
    public void A_prune_whose_last_counts_have_no_gain_still_succeeds()
    {
        var rows = Run("prune - --in-process --json", """{"A": [[1, 0], [0, 2]], "B": [[1, 0], [0, 1]], "structure": "diagonal"}""").Exits(0).Rows;

        Assert.Equal([(2, "converged"), (1, "infeasible")], rows.Select(row => ((int)row["count"]!, (string)row["status"]!)));
        Assert.Equal("[[1,0],[0,1]]", rows[0]["structure"]!.ToJsonString());
        Assert.Equal(0, rows[0].Number("loss"));
    }

    [Fact]
    public void Axes_form_a_grid_in_the_order_typed_and_each_point_is_the_Riccati_solution()
    {
        var rows = Run("sweep - --set Q[1,1]=1,3 --scale R=log:0.1:10:3 --in-process --json", Scalar).Exits(0).Rows;

        (double Q, double R)[] grid = [(1, 0.1), (1, 1), (1, 10), (3, 0.1), (3, 1), (3, 10)];
        Assert.Equal(grid, rows.Select(row => (row["point"]!.Number("Q[1,1]"), row["point"]!.Number("R"))));
        foreach (var ((q, r), row) in grid.Zip(rows))
        {
            double decay = Math.Sqrt(1 + (q / r)), k = 1 + decay;
            Assert.Equal(r * k, row.Number("J"), 1e-8);
            Assert.Equal(1 / (2 * decay), row.Number("stateCost"), 1e-6);
            Assert.Equal(k * k / (2 * decay), row.Number("controlCost"), 1e-6);
            Assert.True((bool)row["pareto"]!);
        }
    }

    [Fact]
    public void A_point_that_is_worse_in_both_costs_is_off_the_front()
    {
        var rows = Run("sweep - --set A[1,1]=1,-1 --in-process --json", Scalar).Exits(0).Rows;

        // Both loops decay at √2, but the unstable plant needs the larger gain.
        Assert.Equal([false, true], rows.Select(row => (bool)row["pareto"]!));
    }

    [Fact]
    public void The_table_of_a_sweep_marks_where_the_best_basin_changes()
    {
        string[] lines = Run("sweep two-basins.json --scale R=0.03,0.1,0.3,1 --in-process").Exits(0).Output.Split('\n');

        Assert.StartsWith("0.3 ", Assert.Single(lines, line => line.Contains("jumps")).TrimStart());
    }

    [Fact]
    public void A_sweep_of_an_unreadable_problem_is_one_invalid_result()
    {
        var outcome = Run("sweep missing.json --scale R=1,2 --in-process --json");

        outcome.IsRefusal("missing.json");
        Assert.Equal("invalid", Assert.Single(outcome.Rows).Text("status"));
    }

    [Fact]
    public void A_fleet_keeps_its_order_in_json_and_shows_urgent_units_first_in_the_table()
    {
        Write("base.json", """{"A": 1, "B": 1, "K0": -2.4}""");
        Write("units.csv", "name,A[1,1],B[1,1]\nfine,,\ndrifted,2,\nbroken,,0\nfalling,3,\n");

        var rows = Run("fleet base.json --units units.csv --in-process --json").Exits(3).Rows;
        string[] table = Run("fleet base.json --units units.csv --in-process").Exits(3).Output.Split('\n');

        Assert.Equal(["keep", "retune", "failed", "urgent"], rows.Select(row => row.Text("action")));
        Assert.Equal(-2.4, rows[0].Gain());
        Assert.Equal(1 - ((2 + Math.Sqrt(5)) / ((1 + (2.4 * 2.4)) / 0.8)), rows[1].Number("improvement"), 1e-9);
        Assert.Null(rows[3]["currentJ"]);
        Assert.Equal(["falling", "broken", "drifted", "fine"], table[1..5].Select(line => line.TrimStart().Split(' ')[0]));
    }

    [Theory]
    [InlineData("csv")]
    [InlineData("jsonl")]
    [InlineData("json")]
    public void A_fleet_that_took_its_new_gains_keeps_them(string extension)
    {
        File.AppendAllText(PathOf("fleet-units.csv"), "=1+1,15,,,\n'quoted,17,,,\n");
        string fleet = $"fleet fleet.json --units fleet-units.csv --out gains.{extension} --in-process --json";

        var first = Run(fleet).Exits(0).Rows;
        var second = Run($"{fleet} --previous gains.{extension}").Exits(0).Rows;

        Assert.Equal(["keep", "retune", "urgent"], first.Select(row => row.Text("action")).Distinct().Order());
        Assert.All(second, row => Assert.Equal("keep", row.Text("action")));
        Assert.Equal(first.Select(Gain), second.Select(Gain));
    }

    [Fact]
    public void Results_that_lack_a_gain_do_not_replace_the_gains_in_service()
    {
        Run("fleet fleet.json --units fleet-units.csv --out gains.csv --in-process").Exits(0);
        string inService = Read("gains.csv");
        Write("fleet-units.csv", Read("fleet-units.csv").Replace("aisle-1,16", "aisle-1,l6"));

        Run("fleet fleet.json --units fleet-units.csv --previous gains.csv --out gains.csv --in-process").Exits(2);

        Assert.Equal(inService, Read("gains.csv"));
        Assert.Contains("aisle-1,invalid", Read("gains.incomplete.csv"));
    }

    [Fact]
    public void A_shared_gain_is_the_same_in_every_row_and_each_unit_has_its_loss()
    {
        var rows = Run("fleet fleet.json --units fleet-units.csv --shared --in-process --json").Exits(0).Rows;

        Assert.Single(rows.Select(Gain).Distinct());
        Assert.All(rows, row => Assert.Equal((row.Number("J") / row.Number("bestJ")) - 1, row.Number("loss"), 1e-12));
        Assert.Contains(rows, row => row.Number("loss") > 0.01);
    }

    private static string Gain(JsonNode row) => row["K"]!.ToJsonString();
}
