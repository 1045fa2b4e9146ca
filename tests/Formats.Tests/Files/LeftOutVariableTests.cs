using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Tests.Files;

public sealed class LeftOutVariableTests : Inputs
{
    private const string Start = "A = [0 1; -2 -3]; B = [0; 1];\n";

    [Theory]
    [InlineData("Q = eye(2); R = 1; S = [0.5; 0.25];", "N", "0.5; 0.25")]
    [InlineData("Q_lqr = [2 0; 0 3];", "Q", "2 0; 0 3")]
    [InlineData("Ru = 7;", "R", "7")]
    [InlineData("Ts = 0.1; Ad = [1 2; 3 4]; Bd = [5; 6];", "B", "5; 6")]
    [InlineData("A_discrete = [1 2; 3 4]; B_discrete = [5; 6];", "A", "1 2; 3 4")]
    public void A_variable_that_fits_a_key_stops_the_run_with_two_flags_that_work(string rest, string key, string expected)
    {
        string path = Save("p.m", Start + rest);
        string refusal = Refusal(path);
        Assert.Equal(expected, Show(Keys.Matrix(key)!.Get(Read(path, Flags.MapIn(refusal)))));
        Assert.NotEqual(expected, Show(Keys.Matrix(key)!.Get(Read(path, Flags.IgnoreIn(refusal)))));
    }

    [Theory]
    [InlineData(Start + "sample_time = 0.5;")]
    [InlineData("Ad = eye(2); Bd = [0; 1]; T_s = 0.5;")]
    public void A_sample_time_in_another_spelling_is_not_left_out(string script)
    {
        string path = Save("p.m", script);
        Assert.Equal(0.5, Read(path, Flags.MapIn(Refusal(path))).SampleTime);
    }

    [Theory]
    [InlineData("A_discrete = eye(2); B_discrete = [5; 6]; C_discrete = [1 0]; setpoint = [0 0];")]
    [InlineData("sys_A = eye(2); sys_B = [5; 6];")]
    [InlineData("F = eye(2); G = [5; 6];")]
    [InlineData("A = eye(2); Bu = [5; 6];")]
    public void The_hint_for_a_plant_under_other_names_works(string script)
    {
        string path = Save("p.m", script);
        Assert.Equal("5; 6", Show(Read(path, Flags.MapIn(Refusal(path))).B));
    }

    [Fact]
    public void A_transfer_function_does_not_displace_a_plant_under_other_names() =>
        Assert.Matches("--map plant=num takes.* --map A=Ap,B=Bp", Refusal(Save("p.m", "Ap = eye(2); Bp = [5; 6]; num = 1; den = [1 2];")));

    [Fact]
    public void There_is_no_hint_where_no_two_variables_fit() => Assert.DoesNotContain("--map", Refusal(Save("p.m", "M = [1 2 3; 4 5 6]; k = 2;")));

    [Theory]
    [InlineData("Q = eye(2); S = [2 1; 1 2];")]
    [InlineData("S = [1; 2];")]
    [InlineData("Q = eye(2); Q_lqr = eye(2); R_load = 50; Qn = eye(2);")]
    [InlineData("Acl = eye(2); Bcl = [1; 1]; Ad = eye(3);")]
    public void A_variable_of_another_shape_or_meaning_is_only_listed(string rest) => Assert.Null(Read(Save("p.m", Start + rest)).N);

    [Fact]
    public void A_packed_matrix_is_cut_after_its_states()
    {
        var problem = Read(Save("p.m", "nx = 2; ABCD = [1 2 3 4; 5 6 7 8; 9 10 11 12]; R = 3;"));
        Assert.Equal(["1 2; 5 6", "3 4; 7 8", "9 10", "11 12", "3 0; 0 3"], new[] { problem.A, problem.B, problem.C, problem.D, problem.R }.Select(Show));
    }

    [Theory]
    [InlineData("", "no variable nx gives its count of states")]
    [InlineData("nx = 3;", "nx must be the count of states")]
    [InlineData("nx = 1.5;", "nx must be the count of states")]
    public void A_packed_matrix_needs_a_count_of_states_that_fits(string rest, string expected) =>
        Assert.Contains(expected, Refusal(Save("p.m", "ABCD = ones(3, 3);" + rest)));
}
