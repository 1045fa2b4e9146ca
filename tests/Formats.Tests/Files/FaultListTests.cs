namespace Gainsmith.Formats.Tests.Files;

public sealed class FaultListTests : Inputs
{
    private const string Base = "A: [[0, 1], [-2, -3]]\nB: [0, 1]\n";

    [Theory]
    [InlineData(
        "Qx: [1, 2]\nfeedbak: negative\nminDecay: 0.2",
        "line 3: unknown key 'Qx'. Did you mean 'Q'?", "line 4: unknown key 'feedbak'. Did you mean 'feedback'?",
        "line 5: unknown key 'minDecay'. Did you mean 'minDecayRate'?")]
    [InlineData("Q: [1, 2, 3]\nR: ten\nfeedback: minus", "line 3: Q has 3 entries", "line 4: R ", "line 5: feedback is 'minus'")]
    [InlineData("feedbak: negative\nb: 1\nK0: [1, 2, 3]", "'feedbak'", "line 4: B is given twice", "A key that starts with _")]
    [InlineData("feedbak: negative\nTs: soon\nK0: [1, 2, 3]", "'feedbak'", "line 4: Ts ", "line 5: K0 has")]
    [InlineData("Q: [1, -1]\nK0: [1, 2, 3]", "line 3: Q[2,2] is -1", "line 4: K0 has")]
    [InlineData("Ts: -1\nminDecayRate: -1\nlower: 2\nupper: 1\ndelay: -1", "line 3: sampleTime is -1",
        "minDecayRate is -1", "No gain lies", "be negative")]
    [InlineData("feedbak: negative\nstructure:\nR: -1", "'feedbak'", "line 4: structure is empty", "line 5: R")]
    [InlineData("models:\n- wieght: 1\n- Qx: 1\n  R: .nan", "'wieght' in models[1]", "'Qx' in models[2]", "line 6: models[2].R is NaN")]
    public void One_message_names_each_fault_once(string keys, params string[] faults)
    {
        string message = Refusal(Save("p.yaml", Base + keys));
        Assert.All(faults, fault => Assert.True(message.Split(fault).Length == 2, $"{fault} in {message}"));
    }

    [Theory]
    [InlineData("")]
    [InlineData("feedbak: negative")]
    public void The_faults_of_a_transfer_function_are_named_together(string more) => Assert.All(
        ["line 1: num has degree 2", "line 3: delay[1,1] is -1", "line 4: R"],
        fault => Assert.Contains(fault, Refusal(Save("p.yaml", $"num: [1, 2, 3]\nden: [1, 1]\ndelay: -1\nR: -1\n{more}"))));

    [Fact]
    public void A_flood_of_unknown_keys_is_cut_short() => Assert.Contains(
        "There are 980 more faults.", Refusal(Save("p.yaml", Base + string.Concat(Enumerable.Range(0, 1000).Select(i => $"key{i}: 1\n")))));

    [Theory]
    [InlineData("""{"A_discrete": 0.9, "B_discrete": 2, "setpoint": [0, 0]}""", "A=A_discrete,B=B_discrete", "setpoint")]
    [InlineData("""{"sys": {"A": 0.9, "B": 2}}""", "A=sys.A,B=sys.B", "sys")]
    public void The_flags_of_a_hint_read_the_file(string json, string map, string ignore)
    {
        string path = Save("p.json", json);
        Assert.EndsWith($"--map {map} --ignore {ignore}", Refusal(path));

        var problem = Read(path, new() { Map = map.Split(',').ToDictionary(pair => pair[..1], pair => pair[2..]), Ignore = [ignore] });
        Assert.Equal(("0.9", "2"), (Show(problem.A), Show(problem.B)));
    }

    [Theory]
    [InlineData("""{"A_discrete": "text", "B_discrete": 2}""")]
    [InlineData("""{"A_discrete": 1, "A_continuous": 0, "B": 2}""")]
    [InlineData("""{"A_discrete": [[1, 0], [0, 1]], "B_discrete": [1, 2, 3]}""")]
    public void Flags_that_would_not_work_are_not_suggested(string json) => Assert.DoesNotContain("--map", Refusal(Save("p.json", json)));

    [Fact]
    public void A_bare_structure_is_refused_and_a_null_one_gets_a_notice()
    {
        Assert.Contains("line 3: structure is empty", Refusal(Save("p.yaml", Base + "structure:\nR: 2")));

        Assert.Null(Read(Save("p.yaml", Base + "structure: null")).Structure);
        Assert.Contains("structure is empty", Assert.Single(Notices));
    }

    [Theory]
    [InlineData("0 1 0\n-2 -3 1\n")]
    [InlineData("# A and B\n0 1 0\n-2 -3 1\n\nerror: 1e-3\n")]
    public void One_table_of_numbers_is_told_how_to_give_A_and_B(string text) =>
        Assert.Matches("one table of numbers.* A.txt and B.txt", Refusal(Save("fit.txt", text)));
}
