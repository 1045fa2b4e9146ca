using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Gainsmith.Formats.Export;
using Gainsmith.Formats.Reading;
using Gainsmith.Formats.Studies;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Formats.Tests.Files;

public sealed class ControllerFileTests : Inputs
{
    private const string OneLoop = """ "A": -1, "B": 1, "R": 1 """;
    private const string TwoLoops = """ "A": [[-1, 0], [0, -2]], "B": [[1, 0], [0, 1]] """;

    public static TheoryData<string> Extensions => ExportTests.Extensions;

    [Theory]
    [InlineData("p.json", """{"A": -1, "B": 1, "Controller": {"TYPE": "PID", "Filter": 0.5, "integrate": 1, "_why": 0}}""")]
    [InlineData("p.yaml", "A: -1\nB: 1\ncontroller:\n  type: pid\n  filter: 0.5\n  integrate: [1]\n")]
    [InlineData("p.m", "plant.A = -1; plant.B = 1; plant.controller = struct('type', 'pid', 'filter', 0.5, 'integrate', 1);")]
    public void Every_format_gives_the_same_controller(string name, string text)
    {
        var problem = Read(Save(name, text));
        Assert.Equal(
            (ControllerType.Pid, 0.5, Feedback.Negative), (problem.Controller!.Type, problem.Controller.Filter, problem.Feedback));
        Assert.Equal([1], problem.Controller.Integrate!);
    }

    [Fact]
    public void In_a_workspace_a_controller_counts_only_when_asked_for()
    {
        string path = Save("p.m", "A = -1; B = 1; controller = 'pi';");
        Assert.Null(Read(path).Controller);
        Assert.Contains("--map controller=controller", Assert.Single(Notices));
        Assert.True(
            Read(path, new() { Map = new Dictionary<string, string> { ["controller"] = "controller" } }).Controller!.HasIntegral);
    }

    [Theory]
    [InlineData("\"lqg\"", "line 2: controller is 'lqg', which is no type")]
    [InlineData("2", "controller must name a type")]
    [InlineData("""{"filter": 1}""", "neither a type nor an order")]
    [InlineData("""{"type": "pid", "filtre": 1}""", "'filtre' in controller")]
    [InlineData("""{"order": 1.5}""", "controller.order has 1.5, where a whole number belongs")]
    [InlineData("""{"order": -1}""", "line 2: controller.order is -1")]
    [InlineData("""{"type": "pi", "order": 0}""", "cannot stand beside a type")]
    [InlineData("""{"type": "pi", "integrate": []}""", "at least one output")]
    [InlineData("""{"type": "pi", "integrate": [3]}, "structure": "diagonal" """, "lists output 3, but the plant has 2")]
    [InlineData("""{"order": 1}, "structure": "diagonal" """, "Give a 3×3 mask")]
    public void A_bad_controller_is_refused_with_its_place_and_cause(string value, string expected) =>
        Assert.Contains(expected, Refusal(Save("p.json", $"{{{TwoLoops},\n\"controller\": {value}}}")));

    [Fact]
    public void A_fault_elsewhere_does_not_blame_a_gain_of_the_controllers_size() => Assert.DoesNotContain(
        "K0", Refusal(Save("p.json", $$"""{ {{OneLoop}}, "controller": "pi", "K0": [1, 2], "Q": "x" }""")));

    [Theory]
    [InlineData(TwoLoops, "\"diagonal\"", "1 0 1 0; 0 1 0 1")]
    [InlineData(TwoLoops, "[[1, 1, 1, 0], [1, 1, 0, 1]]", "1 1 1 0; 1 1 0 1")]
    [InlineData(""" "A": -1, "B": [1, 2] """, "[1, 0]", "1 1; 0 0")]
    public void A_mask_of_the_plants_size_holds_for_each_term(string plant, string mask, string expected) => Assert.Equal(
        expected, Show(Compiler.Compile(FromJson($$"""{ {{plant}}, "controller": "pi", "structure": {{mask}} }""")).Problem.Structure));

    [Fact]
    public void A_second_file_may_not_flip_the_sign_by_its_controller()
    {
        string plant = Save("p.json", $$"""{ {{OneLoop}}, "lower": 0 }""");
        Assert.Contains("would reverse the meaning of lower", Refusal(plant, new() { With = Save("c.yaml", "controller: pi") }));
        string pi = Save("pi.json", $$"""{ {{OneLoop}}, "lower": 0, "controller": "pi" }""");
        Assert.Equal(Feedback.Negative, Read(pi, new() { With = Save("s.yaml", "feedback: negative") }).Feedback);
    }

    [Theory]
    [InlineData("""{"type":"pid","filter":0.25,"integrate":[2]}""")]
    [InlineData("""{"order":2}""")]
    [InlineData("""{"order":0}""")]
    public void A_written_problem_has_the_controller_that_was_read(string controller)
    {
        using var stream = new MemoryStream();
        using (var json = new Utf8JsonWriter(stream))
            ProblemJson.Write(json, FromJson($$"""{ {{TwoLoops}}, "controller": {{controller}} }"""));
        Assert.Contains($"\"controller\":{controller}", Encoding.UTF8.GetString(stream.ToArray()));
    }

    [Fact]
    public void A_gain_is_fixed_by_a_sweep_and_in_service_in_a_fleet()
    {
        var problem = FromJson($$"""{ {{TwoLoops}}, "controller": {"type": "pid", "filter": 1, "integrate": [2]} }""");
        var axis = AxisText.Set("kd(1,2)=1,2", problem);
        Assert.Equal(("Kd[1,2]", new Cell("fixed", 0, 4)), (axis.Label, axis.Cell));
        Assert.Contains("needs an index", Assert.Throws<InvalidProblemException>(() => AxisText.Either("Kp=1", problem)).Message);
        Assert.Contains(
            "outside Ki, which is 2×1", Assert.Throws<InvalidProblemException>(() => AxisText.Set("Ki[1,2]=1", problem)).Message);

        var units = UnitsTable.Read(Save("u.csv", "name,Ki,Kp\na,2,3\n"), FromJson($$"""{ {{OneLoop}}, "controller": "pi" }"""));
        Assert.Equal([new(new("K0", 0, 1), 2), new(new("K0", 0, 0), 3)], Assert.Single(units).Changes);
    }

    [Fact]
    public void A_pid_has_its_times_and_its_transfer_function()
    {
        // −(2 + 0.5/s + s/(0.25 s + 1)) = −(6 s² + 8.5 s + 2)/(s² + 4 s)
        var law = ControllerJson($$"""{ {{OneLoop}}, "controller": {"type": "pid", "filter": 0.25}, "K0": [2, 0.5, 1] }""");
        Assert.Equal(("[[4]]", "[[0.5]]"), (law["Ti"]!.ToJsonString(), law["Td"]!.ToJsonString()));
        Assert.Equal([-6, -8.5, -2], law["num"]!.AsArray().Select(value => Math.Round((double)value!, 12)));
        Assert.Equal([1, 4, 0], law["den"]!.AsArray().Select(value => Math.Round((double)value!, 12)));

        var paired = ControllerJson($$"""{ {{TwoLoops}}, "controller": "pi", "K0": [[2, 0, 1, 0], [0, 3, 0, 1]] }""");
        Assert.Equal("[[2,null],[null,3]]", paired["Ti"]!.ToJsonString());
        Assert.Null(paired["num"]);
    }

    [Theory]
    [MemberData(nameof(Extensions))]
    public void Every_output_reads_back_and_another_sign_turns_only_u(string extension)
    {
        var pi = FromJson($$"""{ {{TwoLoops}}, "name": "a", "controller": "pi", "K0": [[2, 0, 1, 0], [0, 3, 0, 1]] }""");
        var lag = FromJson($$"""{ {{OneLoop}}, "name": "b", "controller": {"order": 1}, "K0": [[-1, -2], [3, -4]] }""");
        string path = Write(extension, pi, lag);

        Assert.Equal("2 0 1 0; 0 3 0 1", Show(GainFiles.Read(path, pi, new())));
        Assert.Equal("-1 -2; 3 -4", Show(GainFiles.Read(path, lag, new())));
        Assert.Equal("1 2; 3 -4", Show(GainFiles.Read(path, lag with { Feedback = Feedback.Negative }, new())));
        var pd = pi with { Controller = new(ControllerType.Pd) };
        Assert.Contains(
            "is that of a PI controller", Assert.Throws<InvalidProblemException>(() => GainFiles.Read(path, pd, new())).Message);
        Assert.Equal("2 0 1 0; 0 3 0 1", Show(GainFiles.Read(Write(extension, pi), pi, new())));
    }

    [Theory]
    [InlineData(".json")]
    [InlineData(".mat")]
    [InlineData(".npz")]
    [InlineData(".m")]
    public void A_fixed_order_is_refused_at_another_sample_time_but_a_PI_is_not(string extension)
    {
        var pi = FromJson($$"""{ {{TwoLoops}}, "name": "a", "controller": "pi", "K0": [[2, 0, 1, 0], [0, 3, 0, 1]] }""");
        var lag = FromJson($$"""{ {{OneLoop}}, "name": "b", "controller": {"order": 1}, "K0": [[-1, -2], [3, -4]] }""");
        string Refusal(string path) => Assert.Throws<InvalidProblemException>(() => GainFiles.Read(path, lag, new(), 0.1)).Message;

        Assert.Contains("for continuous time, but the problem is for a step of 0.1 s", Refusal(Write(extension, lag)));
        Assert.Contains("for continuous time", Refusal(Write(extension, pi, lag)));
        Assert.Equal("2 0 1 0; 0 3 0 1", Show(GainFiles.Read(Write(extension, pi, lag), pi, new(), 0.1)));
    }

    [Fact]
    public void A_PID_is_refused_with_another_filter()
    {
        var pid = FromJson($$"""{ {{OneLoop}}, "name": "a", "controller": {"type": "pid", "filter": 0.1}, "K0": [[2, 1, 1]] }""");
        var slower = pid with { Controller = pid.Controller! with { Filter = 1 } };

        Assert.Contains("tuned with the filter 0.1",
            Assert.Throws<InvalidProblemException>(() => GainFiles.Read(Write(".json", pid), slower, new())).Message);
    }

    private static Result Checked(Problem problem) =>
        GainCheck.Run(Compiler.Compile(problem), problem.K0!, CancellationToken.None).Result;

    private static JsonNode ControllerJson(string problem) =>
        JsonNode.Parse(ExportTests.Written(".jsonl", [Checked(FromJson(problem))]))!["controller"]!;

    private string Write(string extension, params Problem[] problems)
    {
        var job = Job.Solving([.. problems.Select(problem => new JobEntry(problem.Name!, null, problem))], new());
        Result[] results = Array.ConvertAll(problems, Checked);
        List<JobRow> rows = [.. results.Select((result, i) => new JobRow(i, result))];
        using var stream = new MemoryStream();
        if (extension == ".csv")
        {
            using var csv = StudyView.Of(job).OpenCsv(stream);
            rows.ForEach(csv.Write);
        }
        else if (extension == ".h")
        {
            GainExport.Write(stream, extension, results, laws: new HeaderControllers(job, 0.01).Of(rows, Notices.Add));
        }
        else
        {
            stream.Write(ExportTests.Written(extension, results));
        }
        return Save("gains" + extension, stream.ToArray());
    }
}
