using Gainsmith.Numerics;

namespace Gainsmith.Formats.Tests.Files;

/// <summary>Scripts whose problem is that of a call of lqr or its like.</summary>
public sealed class DesignCallTests : Inputs
{
    private const string Start = "A = [0 1; 0 0]; B = [0; 1]; Q = diag([2 3]); R = 4;\n";

    [Theory]
    [InlineData("K = lqr(A, B, Q, R); A = A - B * K; Q = 1; R = 1;")]
    [InlineData("dt = 0.01; N = 20; x0 = [1; 0]; E = eye(2); Ts = 1; C = 5; [K, S] = lqr(A, B, Q, R);")]
    [InlineData("F = A; G = [B B]; A = 0; closed = F - B * lqr(F, G(:, 2), Q, R, []);")]
    [InlineData("if rank(ctrb(A, B)) == 2\n  W = R; K = -lqr(A, B, Q, W);\nelse\n  error('no');\nend")]
    [InlineData("if rank(ctrb(A, B)) < 2, return; end\nW = R; lqr(A, B, Q, W)")]
    [InlineData("if false, K = lqr(A, B, 1, 1); end\nfor k = 1:1000, K = lqr(A, B, Q, R); end")]
    [InlineData("design(A, B, 2);\nfunction design(F, G, w)\n  disp(lqr(F, G, diag([w 3]), w^2))\nend")]
    [InlineData("x = zeros(2, 1); for k = 1:1e6, x = A * x + randn; end\nK = lqr(A, B, Q, R); load results; clear all")]
    [InlineData("W = 1; clearvars -except A B Q R; clear('W'); K = lqr(A, B, Q, R);")]
    [InlineData("sys = ss(A, B, [1 0], 0); K = lqr(get(sys, 'a'), get(sys, 'B'), Q, R);")]
    [InlineData("global W; W = R; ode45(@f, 0:1, 0); K = lqr(A, B, Q, W);\nfunction y = f(t, x)\n  global W\n  y = W * x;\nend")]
    [InlineData("K = lqr(A, B, Q, R); K2 = lqr(A, B, Q, 4);")]
    public void The_problem_is_what_the_arguments_are_at_the_call(string rest)
    {
        Problem problem = Read(Save("p.m", Start + rest));
        Assert.Equal(("0 1; 0 0", "0; 1", "2 0; 0 3", "4"), (Show(problem.A), Show(problem.B), Show(problem.Q), Show(problem.R)));
        Assert.All([problem.C, problem.N, problem.X0, problem.E], Assert.Null);
        Assert.Equal((0, Feedback.Positive), (problem.SampleTime, problem.Feedback));
    }

    [Theory]
    [InlineData("C = [1 0]; K = lqr(A, B, Q, R); C = [0 1];", "1 0")]
    [InlineData("K = lqr(A, B, Q, R); C = [0 1];", "0 1")]
    [InlineData("C = [1 0]; K = lqr(ss(A, B, [1 1], 0), Q, R);", "1 1")]
    [InlineData("sys = ss(A, B, [1 1], 0); sys.c = [2 2]; K = lqr(sys, Q, R);", "2 2")]
    [InlineData("C = [1 0 0]; K = lqr(A, B, Q, R);", "none")]
    public void The_measurement_is_that_of_the_system_or_a_C_that_fits(string rest, string c) =>
        Assert.Equal(c, Show(Read(Save("p.m", Start + rest)).C));

    [Theory]
    [InlineData("d = c2d(ss(A, B, eye(2), 0), 0.5); K = dlqr(d.a, d.B, Q, R);", 0.5)]
    [InlineData("K = lqr(c2d(ss(A, B, eye(2), 0), 0.5, 'zoh'), Q, R);", 0.5)]
    [InlineData("[F, G] = c2d(A, B, 0.5); K = dlqr(F, G, Q, R);", 0.5)]
    [InlineData("[F, G] = ssdata(c2d(dss(2 * A, 2 * B, eye(2), 0, 2 * eye(2)), 0.5)); K = dlqr(F, G, Q, R);", 0.5)]
    [InlineData("M = expm([A B; 0 0 0] / 2); K = dlqr(M(1:2, 1:2), M(1:2, 3), Q, R);", 1)]
    public void A_hold_is_followed(string rest, double step)
    {
        Problem problem = Read(Save("p.m", Start + rest));
        Assert.Equal(("1 0.5; 0 1", "0.125; 0.5", "2 0; 0 3", step), (Show(problem.A), Show(problem.B), Show(problem.Q), problem.SampleTime));
    }

    [Fact]
    public void Lqrd_holds_the_cost_too()
    {
        // x = x₀ + ut over three seconds, so ∫ x² + u² = 3x₀² + 2·4.5x₀u + (9 + 3)u².
        Problem problem = Read(Save("p.m", "K = lqrd(0, 1, 1, 1, 3);"));
        Assert.Equal(("1", "3", "3", "4.5", "12", 3), (Show(problem.A), Show(problem.B), Show(problem.Q), Show(problem.N), Show(problem.R), problem.SampleTime));
    }

    [Fact]
    public void Lqry_weighs_the_outputs_with_their_feedthrough()
    {
        // 5(2x + 3u)² + 7u² + 2·(2x + 3u)u.
        Problem problem = Read(Save("p.m", "K = lqry(ss(-1, 1, 2, 3), 5, 7, 1);"));
        Assert.Equal(("20", "32", "58"), (Show(problem.Q), Show(problem.N), Show(problem.R)));
    }

    [Theory]
    [InlineData("", "-1 0; -2 0", "1; -3")]
    [InlineData(", 0.5", "-1 0; -1 1", "1; -1.5")]
    public void Lqi_integrates_the_error(string step, string a, string b)
    {
        Problem problem = Read(Save("p.m", $"K = lqi(ss(-1, 1, 2, 3{step}), eye(2), 1);"));
        Assert.Equal((a, b, "2 0; 0 1"), (Show(problem.A), Show(problem.B), Show(problem.C)));
    }

    [Theory]
    [InlineData("s = tf('s'); G = 2 * (s + 3) / (2 * s^2 + 4 * s + 10);", "-2 -5; 1 0", "1 3")]
    [InlineData("G = c2d(tf(1, [1 0 0]), 2);", "2 -1; 1 0", "2 2")]
    public void A_transfer_function_is_realized(string plant, string a, string c)
    {
        Problem problem = Read(Save("p.m", $"{plant} K = lqry(ss(G), 1, 1);"));
        Assert.Equal((a, "1; 0", c), (Show(problem.A), Show(problem.B), Show(problem.C)));
    }

    [Fact]
    public void Files_beside_the_script_are_followed()
    {
        Save("parameters.m", "m = 4;");
        Save("weights.m", "R = 3;");
        Save("plant.m", "function [A, B] = plant(m)\nA = -m; B = 1 / m;");
        Problem problem = Read(Save("p.m", "parameters\nrun('weights.m');\n[A, B] = plant(m); K = lqr(A, B, 1, R);"));
        Assert.Equal(("-4", "0.25", "3"), (Show(problem.A), Show(problem.B), Show(problem.R)));
    }

    [Theory]
    [InlineData("heavy();", "7")]
    [InlineData("load data.mat W\nR = R + W;", "6")]
    [InlineData("load('data', 'W'); R = R + W;", "6")]
    [InlineData("data = load('data.mat'); R = R + data.R;", "13")]
    public void A_file_sets_what_it_is_asked_for(string statement, string r)
    {
        Save("heavy.m", "R = 7;");
        Save("data.mat", "# name: W\n# type: scalar\n2\n\n# name: R\n# type: scalar\n9\n");
        Assert.Equal(r, Show(Read(Save("p.m", $"{Start}{statement}\nK = lqr(A, B, Q, R);")).R));
    }

    [Fact]
    public void A_function_file_takes_its_defaults() =>
        Assert.Equal("5", Show(Read(Save("p.m", "function p(r)\nif nargin < 1, r = 5; end\nlqr(0, 1, 1, r)")).R));

    [Fact]
    public void A_call_that_is_not_followed_is_never_passed_over_in_silence()
    {
        Save("gain.m", "function K = gain(A, B)\nK = lqr(A, B, 5, 1);");
        Assert.Contains("gain.m: line 2: this call of lqr is never reached", Refusal(Save("p.m", Start + "disp(gain(A, B))")));

        Read(Save("p.m", Start + "L = lqr(A', [1; 0], Q, R); disp(gain(A, B))"));
        Assert.Contains(
            Notices, notice => notice.Contains("gain.m: line 2: this call of lqr is not reached", StringComparison.Ordinal));
    }

    [Fact]
    public void A_line_is_that_of_the_script_before_that_of_a_file_beside_it()
    {
        Save("gain.m", "function K = gain(A, B)\nK = lqr(A, B, 5, 1);");
        Assert.Equal("4", Show(Read(Save("p.m", Start + "K = gain(A, B); lqr(A, B, Q, R)"), new() { Line = 2 }).R));
    }

    [Fact]
    public void The_advice_saves_arguments_that_cannot_be_worked_out()
    {
        string advice = Refusal(Save("p.m", Start + "K = lqrd(A, flipud(B), Q, R, 0.5);"));
        string[] steps = advice[(advice.IndexOf("known = ", StringComparison.Ordinal))..].Split(". Then solve a script of: ");
        Save("run_it.m", Start + steps[0]);
        Programs.Run("octave", Folder, "--quiet", "run_it.m");
        Assert.Equal("0.5; 0", Show(Read(Save("known_problem.m", steps[1])).B));
    }

    [Fact]
    public void A_loaded_object_is_a_system()
    {
        string stored = Path.Combine(Samples, "system-v7.mat");
        File.Copy(stored, Path.Combine(Folder, "known.mat"));
        Problem plant = Read(stored), problem = Read(Save("p.m", "load known.mat\nK = dlqr(sys.a, sys.B, 1, 1);"));
        Assert.Equal((Show(plant.A), Show(plant.B)), (Show(problem.A), Show(problem.B)));
    }

    [Theory]
    [InlineData("K = lqr(A, B, Q, R);\nK = lqr(A, B, Q, 1);", "--line 2 (lqr), --line 3 (lqr)")]
    [InlineData("for R = 1:2, K = lqr(A, B, Q, R); end", "line 2: lqr is called here with several problems")]
    [InlineData("for k = 1:x, K = lqr(A, B, Q, R); R = 2 * R; end", "line 2: R cannot be read")]
    [InlineData("G = fsolve(f, 0);\nK = lqr(A, G(:, 1), Q, R);", "struct('A', A, 'B', G(:, 1), 'Q', Q, 'R', R); save('problem.mat', 'problem', '-v7')")]
    [InlineData("other_script\nK = lqr(A, B, Q, R);", "line 2: 'other_script' could change any variable")]
    [InlineData("global W; W = 1; heavy(); lqr(A, B, Q, W)\nfunction heavy()\n  global W\n  W = 2;\nend",
        "it is global, and 'heavy' may set it")]
    [InlineData("disp(f()); lqr(A, B, Q, R)\nfunction y = f()\n  g();\nend\nfunction g()\n  assignin('base', 'R', 2);\nend",
        "could change any variable")]
    [InlineData("gain = @(R) lqr(A, B, Q, R);", "anonymous function")]
    [InlineData("K = lqr(ss(tf(1, [1 2 3])), Q, R);", "MATLAB's own choice")]
    [InlineData("sys = ss(A, B, [1 0], 0); sys.InputDelay = 1; K = lqr(sys, Q, R);", "has a delay")]
    [InlineData("sys = ss(A, B, [1 0], 0); set(sys, 'Ts', 1); K = lqr(sys, Q, R);", "'set' changes it")]
    [InlineData("K = lqr(c2d(ss(A, B, [1 0], 0), 1, 'tustin'), Q, R);", "this call of 'c2d' is not understood")]
    [InlineData("function unused()\n  lqr(1, 1, 1, 1);\nend", "line 3: this call of lqr is never reached")]
    public void What_is_not_known_is_refused(string rest, string expected) =>
        Assert.Contains(expected, Refusal(Save("p.m", Start + rest)), StringComparison.Ordinal);

    [Fact]
    public void A_script_for_Gainsmith_is_read_by_its_names_unless_a_line_is_given()
    {
        string path = Save("p.m", Start + "structure = [1 0];\nK = lqr(A, B, Q, 9);");
        Assert.Equal(("4", "1 0"), (Show(Read(path).R), Show(Read(path).Structure)));
        Assert.Equal(("9", "none"), (Show(Read(path, new() { Line = 3 }).R), Show(Read(path, new() { Line = 3 }).Structure)));
        Assert.Contains("--line 3", Refusal(path, new() { Line = 2 }), StringComparison.Ordinal);
    }

    [Fact]
    public void Map_reaches_the_variables_beside_a_call()
    {
        string path = Save("p.m", Start + "H = [1 0]; K = lqr(A, B, Q, 9);");
        Problem problem = Read(path, new() { Map = new Dictionary<string, string> { ["C"] = "H", ["R"] = "R" } });
        Assert.Equal(("1 0", "4"), (Show(problem.C), Show(problem.R)));
    }
}
