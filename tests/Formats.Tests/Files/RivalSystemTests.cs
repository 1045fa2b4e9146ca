namespace Gainsmith.Formats.Tests.Files;

public sealed class RivalSystemTests : Inputs
{
    private const string Start = "A = [0 1; -2 -3]; B = [0; 1];\n";

    public static TheoryData<string> Named(string pattern) => BinaryFileTests.Named(pattern);

    [Theory]
    [MemberData(nameof(Named), "rival-*")]
    public void A_stored_system_with_other_outputs_is_refused_until_it_is_ignored(string sample)
    {
        Assert.Matches(@"sys (gives|holds|cannot be opened,) .* its C.* --ignore sys\.$", Refusal(Path.Combine(Samples, sample)));
        Assert.Null(Read(Path.Combine(Samples, sample), new() { Ignore = ["sys"] }).C);
    }

    [Theory]
    [MemberData(nameof(Named), "rival-cell*")]
    [MemberData(nameof(Named), "rival-array*")]
    public void The_path_in_the_refusal_yields_the_outputs(string sample)
    {
        Assert.Contains("--map C=sys{2}.C,", Refusal(Path.Combine(Samples, sample)));
        Assert.Equal("1 0 2", Show(Read(Path.Combine(Samples, sample), Mapping("C=sys{2}.C")).C));
    }

    [Theory]
    [MemberData(nameof(Named), "sampled-object*")]
    public void A_sampled_object_does_not_pass_for_a_continuous_plant(string sample) =>
        Assert.Matches("sys (gives the plant a sample time|holds an ss object.* its D, Ts)", Refusal(Path.Combine(Samples, sample)));

    [Fact]
    public void An_open_object_that_agrees_with_the_variables_is_passed_over() =>
        Assert.Equal("1 0 2", Show(Read(Path.Combine(Samples, "agreeing-object-text.mat")).C));

    [Fact]
    public void An_object_of_MATLAB_needs_all_of_C_D_and_Ts_from_elsewhere()
    {
        string path = Path.Combine(Samples, "rival-opaque.mat");
        Assert.Contains("no variable gives its D, Ts.", Refusal(path, new() { With = Save("c.yaml", "C: [1, 0, 2]") }));
        Assert.Equal("1 0 2", Show(Read(path, new() { With = Save("all.yaml", "C: [1, 0, 2]\nD: 0\nTs: 0") }).C));
    }

    [Theory]
    [InlineData("sys = {1, {ss(A, B, [1 0], 0)}};", "--map C=sys{2}{1}.C, or --ignore sys")]
    [InlineData("rig.sys(2).C = [1 0];", "--map C=rig.sys{2}.C, or --ignore rig")]
    [InlineData("C = [1 0]; sys = {ss(A, B, C, 2)};", "--map D=sys{1}.D")]
    [InlineData("sys = {struct('A', A, 'B', B, 'dt', 0.1)};", "--map Ts=sys{1}.dt")]
    [InlineData("C = []; sys = {ss(A, B, [1 0], 0)};", "--map C=sys{1}.C")]
    [InlineData("sys = {A, B, [1 0], 0};", "--map C=sys{3}")]
    [InlineData("Cy = [1 0];", "--map C=Cy, or --ignore Cy")]
    [InlineData("p.k = 2; p.C = [1 0]; A = p.k * A;", "--map C=p.C")]
    [InlineData("sys = ss(A, B, sensors(1), 0);", "line 2: sys gives the plant its C, which cannot be read")]
    [InlineData("C = [1 0]; sys = ss(A, B, C, rand(1));", "sys gives the plant its D")]
    [InlineData("sys = ss(A, B, eye(2), 0, period());", "sys gives the plant a sample time")]
    [InlineData("sys = ss(A, B, [1 0]);", "sys gives the plant its C")]
    [InlineData("sys = dss(A, B, eye(2), 0, eye(2), 0.1);", "sys gives the plant a sample time")]
    [InlineData("sys = ss(A, B, [1 0], 0, 'InputName', 'u');", "sys gives the plant its C")]
    [InlineData("sys = ss(A, B, eye(2), 0, 'Ts', 0.1);", "sys gives the plant a sample time")]
    [InlineData("sys = ss(A, B, eye(2), 0, 'Name', 'x'); sys.Ts = 0.1;", "sys gives the plant a sample time")]
    [InlineData("sys = ss(A, B, eye(2), 0); sys.C = rand(1, 2);", "sys gives the plant its C")]
    [InlineData("sys = ss(A, B, [1 0], 0); sys = minreal(sys);", "sys gives the plant its C")]
    [InlineData("sys = c2d(ss(A, B, [1 0], 0), 0.1);", "sys holds another A")]
    [InlineData("sys = cell(1, 2); sys{1} = struct('A', A, 'B', B, 'C', [1 0]);", "sys gives the plant its C")]
    [InlineData("for k = 1:2, sys(k).C = [k 0]; end", "sys gives the plant its C")]
    [InlineData("if true, sys = ss(A, B, [1 0], 0); end", "sys gives the plant its C")]
    [InlineData("step(ss(A, B, [1 0], 0))", "line 2: ss gives the plant its C")]
    [InlineData("G = tf(1, [1 3 2]);", "G holds a transfer function")]
    [InlineData("p.A = A; p.B = B; p.sys = ss(A, B, rand(1, 2), 0); clear A B", "sys gives the plant its C")]
    [InlineData("models(1).A = A; models(1).B = B; sys = {ss(A, B, [1 0], 0)}; clear A B", "--map C=sys{1}.C")]
    [InlineData("sys = containers.Map(); sys('plant') = ss(A, B, [1 0], 0);", "sys gives the plant its C")]
    [InlineData("sys = containers.Map(); sys('C') = [1 0];", "sys gives the plant its C")]
    [InlineData("C = [1 0]; sys = containers.Map(); sys('A') = A; sys('B') = B; sys('Ts') = 0.1;", "sys gives the plant a sample time")]
    [InlineData("sys = containers.Map({'A', 'B', 'C'}, {A, B, [1 0]});", "sys gives the plant its C")]
    [InlineData("sys = table({A}, {B}, {[1 0]}, 'VariableNames', {'A', 'B', 'C'});", "sys gives the plant its C")]
    [InlineData("sys = plant(A, B);\nfunction s = plant(F, G)\n  s = ss(F, G, [1 0], 0);\nend", "line 2: sys gives the plant its C")]
    public void A_system_in_a_script_is_refused_until_it_is_ignored(string rest, string expected)
    {
        string path = Save("p.m", Start + rest);
        string refusal = Refusal(path);
        Assert.Contains(expected, refusal);
        Read(path, new() { Ignore = [refusal.Split("--ignore ")[1].TrimEnd('.')] });
    }

    [Theory]
    [InlineData("names = {'x', 'v'}; runs = {1:3, eye(2), struct('t', 1, 'c', 2)}; parts(2).C = 1e-6;", "none")]
    [InlineData("K = lqr(A, B, eye(2), 1); loop = ss(A - B * K, B, eye(2), 0); step(loop)", "none")]
    [InlineData("C = [1 0]; D = 0; K = lqr(A, B, eye(2), 1); step(ss(A - B * K, B, C - D * K, D))", "1 0")]
    [InlineData("C = [1 0]; sys = ss(A, B, C, 0, 'InputName', 'u'); sampled = c2d(sys, 0.1); G = tf(1, [1 2]);", "1 0")]
    [InlineData("C = [1 0]; others = {ss(2 * A, B, [0 1], 0)};", "1 0")]
    [InlineData("Cy = [1 0]; Q = Cy' * Cy; Cm = [B, A * B]; Cost = [1 2];", "none")]
    [InlineData("sys = ss(A, B, rand(1, 2), 0); clear sys", "none")]
    [InlineData("models(1).C = [1 0]; models(2).C = [0 1]; Cy = [1 0];", "none")]
    [InlineData("log = table(t, y, 'VariableNames', {'t', 'y'}); m = containers.Map({'k'}, {2}); h = legend('A', 'B', 'C');", "none")]
    [InlineData("function show(A, B, K)\n  step(ss(A - B * K, B, eye(size(A)), 0));\nend", "none")]
    [InlineData("function dx = arm(A, B, x)\n  dt = 0.01; C = [sin(x(1)) 0]; D = [1 2]; dx = A * x;\nend", "none")]
    [InlineData("C = [1 0];\nfunction s = plant(A, B, C)\n  D = 0; s = ss(A, B, C, D);\nend", "1 0")]
    public void What_leaves_no_part_to_a_wrong_default_is_passed_over(string rest, string outputs) => Assert.Equal(outputs, Show(Read(Save("p.m", Start + rest)).C));

    [Theory]
    [InlineData("end\n")]
    [InlineData("")]
    public void A_system_in_the_second_function_of_a_function_file_is_refused_until_it_is_ignored(string end)
    {
        string path = Save("p.m", $"function p()\n{Start}sys = plant(A, B);\n{end}function s = plant(A, B)\ns = ss(A, B, [1 0], 0);\n{end}");
        Assert.Matches(@"sys gives the plant its C.* --ignore sys\.$", Refusal(path));
        Assert.Null(Read(path, new() { Ignore = ["sys"] }).C);
    }

    [Theory]
    [MemberData(nameof(Named), "ordinary-*")]
    public void Objects_that_hold_no_system_are_passed_over_even_beside_one_that_does(string sample)
    {
        string path = Path.Combine(Samples, sample);
        Assert.Contains("sys holds an ss object", Refusal(path));
        Assert.Null(Read(path, new() { Ignore = ["sys"] }).C);
    }

    [Theory]
    [InlineData("rival-cell-v7.mat", "sys.mat", "sys gives the plant its C")]
    [InlineData("rival-map-v73.mat", "A.mat", "A.mat gives the plant its C")]
    [InlineData("rival-opaque.mat", "sys.mat", "sys holds an ss object")]
    [InlineData("rival-cell-text.mat", "sys.txt", "sys gives the plant its C")]
    [InlineData("rival-scipy.npz", "sys.npz", "sys gives the plant its C")]
    [InlineData("pickled-system.npy", "sys.npy", "sys gives the plant its C")]
    [InlineData("Octave-1-L", "sys.mat", "sys cannot be opened, and may hold a system")]
    [InlineData("load old\nsys = ss(-eye(3), ones(3, 2), [1 0 2], 0);", "make.m", "make.m gives the plant its C")]
    [InlineData("C: [1, 0, 2]", "outputs.yaml", "outputs.yaml gives the plant its C")]
    public void A_system_in_another_file_of_a_folder_is_refused_until_it_is_ignored(string sampleOrText, string name, string expected)
    {
        string refusal = Refusal(FolderWith(sampleOrText, name));
        Assert.Contains(expected, refusal);
        Assert.Null(Read(Folder, new() { Ignore = [refusal.Split("--ignore ")[1].TrimEnd('.')] }).C);
    }

    [Theory]
    [InlineData("plant-v7.mat", "source.mat")]
    [InlineData("plant.npz", "source.npz")]
    [InlineData("", "result.json")]
    [InlineData("The plant: see [1.", "notes.txt")]
    [InlineData("A = csvread('A.csv'); B = load('B.csv'); C = eye(size(A)); step(ss(A, B, C, 0 * B))", "run.m")]
    public void Other_files_of_a_folder_that_leave_the_defaults_right_are_passed_over(string sampleOrText, string name) => Assert.Null(Read(FolderWith(sampleOrText, name)).C);

    [Fact]
    public void Map_does_not_leave_the_outputs_of_a_renamed_plant_behind()
    {
        string path = Save("p.m", "Alin = -eye(2); Blin = [0; 1]; Clin = [1 1; 0 1];");
        Assert.Contains("--map C=Clin, or --ignore Clin", Refusal(path, Mapping("A=Alin", "B=Blin")));
        Assert.Equal("1 1; 0 1", Show(Read(path, Mapping("A=Alin", "B=Blin", "C=Clin")).C));
    }

    [Fact]
    public void A_system_in_the_second_file_counts_too() => Assert.Contains(
        "--map C=sys{1}.C", Refusal(Save("p.m", Start), new() { With = Save("w.m", "Q = 2; sys = {ss([0 1; -2 -3], [0; 1], [1 0], 0)};") }));

    [Fact]
    public void In_JSON_a_list_of_systems_is_an_unknown_key()
    {
        string path = Save("p.json", """{"A": -1, "B": 1, "sys": [{"A": -1, "B": 1, "C": 2}]}""");
        Assert.Contains("unknown key 'sys'", Refusal(path));
        Assert.Equal("2", Show(Read(path, Mapping("C=sys(1).C") with { Ignore = ["sys"] }).C));
    }

    private static ReadOptions Mapping(params string[] pairs) => new() { Map = pairs.Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]) };

    private string FolderWith(string sampleOrText, string name)
    {
        Save("A.csv", "-1,2.5,0\n0,-3,4\n5,0,-6.25");
        Save("B.csv", "1,0\n-2,3\n0,1");
        string sample = Path.Combine(Samples, sampleOrText);
        Save(name, File.Exists(sample) ? File.ReadAllBytes(sample) : System.Text.Encoding.UTF8.GetBytes(sampleOrText));
        return Folder;
    }
}
