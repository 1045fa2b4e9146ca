using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Reading;

namespace Gainsmith.Formats.Tests.Files;

public sealed class StoredSystemTests : Inputs
{
    private const string StateMatrix = "-1 2.5 0; 0 -3 4; 5 0 -6.25";
    private const string Grid = "num = {{1, 3, 5}, {2, 4, 6}}; den = {{1 1, 1 3, 1 5}, {1 2, 1 4, 1 6}}";

    private static readonly string Several = Path.Combine(Samples, "systems-v7.mat");

    [Theory]
    [InlineData("system-v7.mat")]
    [InlineData("system-v73.mat")]
    [InlineData("system-text.mat")]
    public void An_object_is_the_plant_with_its_sample_time_and_names(string sample)
    {
        var problem = Read(Path.Combine(Samples, sample));
        Assert.Equal(
            [StateMatrix, "1 0; -2 3; 0 1", "1 0 2; 0 1 0", "0 1; 0 0", "1 0 0; 0 2 0; 0 0 4", "1.5 0 0; 0 2 0; 0 0 0.25"],
            new[] { problem.A, problem.B, problem.C, problem.D, problem.E, problem.Q }.Select(Show));
        Assert.Equal(0.1, problem.SampleTime);
        Assert.Equal(["angle", "x2", "Δ pressure", "valve", "fan", "pitch", "flow"], [.. problem.States!, .. problem.Inputs!, .. problem.Outputs!]);
        Assert.EndsWith("not used, because the plant is sys: Ts", Assert.Single(Notices));
    }

    [Fact]
    public void Of_several_objects_the_user_picks_one_and_no_variable_fills_its_zeros()
    {
        string refusal = Refusal(Several);
        Assert.Contains("each of plain, open, late, skewed, looped, lag, grid.", refusal);
        var problem = Read(Several, Flags.MapIn(refusal));
        Assert.Equal((StateMatrix, "none", 0), (Show(problem.A), Show(problem.D), problem.SampleTime));
    }

    [Fact]
    public void An_open_step_is_1_and_another_unit_of_time_is_named()
    {
        Assert.Equal(1, Read(Several, Flags.Map("plant=open")).SampleTime);
        Assert.Contains(Notices, notice => notice.Contains("the step is taken as 1", StringComparison.Ordinal));
        Assert.Contains(Notices, notice => notice.Contains("counts time in minutes", StringComparison.Ordinal));
    }

    [Fact]
    public void Ignoring_a_controller_called_C_leaves_the_outputs_of_the_plant() =>
        Assert.Equal("1 0 2; 0 1 0", Show(Read(Path.Combine(Samples, "system-and-controller-v7.mat"), new() { Ignore = ["C"] }).C));

    [Fact]
    public void Map_reaches_the_matrices_of_an_object()
    {
        var options = Flags.Map("A=sys.A,B=sys.b,C=sys.C,D=sys.D,Ts=sys.Ts");
        string path = Path.Combine(Samples, "system-v73.mat");
        Assert.Contains("but not its E. Use --map plant=sys, or --ignore E.", Refusal(path, options));
        var problem = Read(path, options with { Ignore = ["E"] });
        Assert.Equal((StateMatrix, "none", 0.1), (Show(problem.A), Show(problem.E), problem.SampleTime));
    }

    [Theory]
    [InlineData("systems-v7.mat", "late", "Ts = 0.25; delay = 0.75 0.25")]
    [InlineData("systems-v7.mat", "lag", "num = 0 2; den = 3 1; delay = 0.75")]
    [InlineData("systems-v7.mat", "grid", Grid + "; delay = 1 2 3 / 14 15 16")]
    [InlineData("systems-text.mat", "grid", Grid)]
    [InlineData("systems-text.mat", "filter", "Ts = 0.5; num = 1 2 0; den = 1 3 4")]
    public void Fractions_and_delays_in_seconds_become_fields(string sample, string plant, string expected) =>
        Assert.Equal(expected, Chosen(Path.Combine(Samples, sample), Flags.Map("plant=" + plant)));

    [Theory]
    [InlineData("skewed", "skewed has outputs with different delays")]
    [InlineData("looped", "looped has internal delays")]
    [InlineData("Ts", "names neither an ss or tf object nor a struct")]
    public void What_no_keys_describe_is_refused(string plant, string expected) => Assert.Contains(expected, Refusal(Several, Flags.Map("plant=" + plant)));

    [Fact]
    public void A_delay_is_not_left_behind()
    {
        Assert.Contains("but not its delay", Refusal(Several, Flags.Map("A=late.A,B=late.B")));
        string outputs = Save("c.yaml", "C: [[1, 0, 2], [0, 1, 0]]");
        Assert.Contains("sys gives the plant its delay", Refusal(Path.Combine(Samples, "system-beside-v7.mat"), new() { With = outputs }));
        Assert.Contains("a plant in each of G, num.", Refusal(Path.Combine(Samples, "system-and-fraction-v7.mat")));
    }

    [Fact]
    public void Variables_that_give_the_whole_plant_keep_their_answer_beside_an_object()
    {
        var problem = Read(Path.Combine(Samples, "system-beside-v7.mat"), new() { With = Save("c.yaml", "C: [1, 1, 1]\nD: 0\nTs: 0") });
        Assert.Equal("1 1 1", Show(problem.C));
        Assert.EndsWith("not used: sys (a system with a delay)", Assert.Single(Notices));
    }

    [Fact]
    public void An_object_in_a_struct_brings_the_other_fields_of_that_struct()
    {
        string path = Path.Combine(Samples, "systems-text.mat");
        Assert.Contains("design.plants{1}, design.sys", Refusal(path));
        var problem = Read(path, Flags.Map("plant=design.plants{1}"));
        Assert.Equal((StateMatrix, "3 0; 0 3"), (Show(problem.A), Show(problem.R)));
    }

    [Theory]
    [InlineData("""{"num": [1, 2], "den": [1, 3, 2], "delay": 4, "a": 3}""", "num = 1 2; den = 1 3 2")]
    [InlineData("""{"G": {"num": 1, "den": [1, 3], "delay": 4}, "R": 2}""", "R = 2; num = 1; den = 1 3; delay = 4")]
    [InlineData("""{"A": -1, "B": 1, "num": 1, "den": [1, 3]}""", "")]
    [InlineData("""{"p": {"A": -1, "B": 1, "delay": 2}, "num": 1, "den": [1, 3]}""", "delay = 2")]
    public void Num_with_den_is_the_plant_where_there_is_no_A(string variables, string expected) => Assert.Equal(expected, Chosen(Save("p.json", variables), new()));

    [Fact]
    public void Of_two_structs_the_user_picks_one()
    {
        string path = Save("p.m", "one.A = -1; one.B = 1; two.A = -2; two.B = 3; two.C = 4;");
        Assert.Equal("-1", Show(Read(path, Flags.MapIn(Refusal(path))).A));
        Assert.Equal("4", Show(Read(path, Flags.Map("plant=two")).C));
    }

    private static string Written(Value value) => value switch
    {
        Numbers matrix => string.Join(" / ", Enumerable.Range(0, matrix.Rows).Select(i => string.Join(' ', Enumerable.Range(0, matrix.Columns).Select(j => matrix[i, j])))),
        Items items => $"{{{string.Join(", ", items.Values.Select(Written))}}}",
        _ => "",
    };

    /// <summary>The fields that a workspace yields, but for A, B and C.</summary>
    private static string Chosen(string path, ReadOptions options)
    {
        var variables = ((Mapping)new DocumentReader(new(), options).Read(path)).Fields;
        var fields = new Workspace(variables, [], new(path), options).Choose([.. variables], needsPlant: true);
        return string.Join("; ", fields.Where(field => field.Name is not ("A" or "B" or "C")).Select(field => $"{field.Name} = {Written(field.Value)}"));
    }
}
