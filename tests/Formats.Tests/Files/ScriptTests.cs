namespace Gainsmith.Formats.Tests.Files;

public sealed class ScriptTests : Inputs
{
    /// <summary>Scripts that set x, and what MATLAB's rules make of it. Octave checks the same table.</summary>
    private static readonly (string Script, string Value)[] Cases =
    [
        ("x = [1 -2, 3 - 4, 5 -  6, 7-8 +9]", "1 -2 -1 -1 -1 9"),
        ("a = 2; x = [a -a (3) a' -a*2 a *2]", "2 -2 3 2 -4 4"),
        ("x = [-2^2, 2^-1, 2^3^2, -2*-3, 1/4/2, 1d1, 1.e1, 4./2]", "-4 0.5 64 6 0.125 10 10 2"),
        ("x = [1 2; 3 4]' * [1; 10]", "31; 42"),
        ("x = [1 2; 3 4] .* [10 100] + [1 2; 3 4]^2", "17 210; 45 422"),
        ("x = [[2 0; 0 4] \\ [2; 2], ([1 1] / [2 0; 0 4])', inv([1 1; 0 1])]", "1 0.5 1 -1; 0.5 0.25 0 1"),
        ("x = [zeros(2, 1) eye(2); ones(1, 3); []]", "0 1 0; 0 0 1; 1 1 1"),
        ("x = diag([1 2], 1) + diag(diag(eye(3)))", "1 1 0; 0 1 2; 0 0 1"),
        ("x = blkdiag(1, [2 3]); x = [x; kron([1 2 3], 2); repmat(7, 1, 3)]", "1 0 0; 0 2 3; 2 4 6; 7 7 7"),
        ("a = [1 2; 3 4]; x = [a(:)' a(end, 1) a(3) a(end) size(a, 1) a(2, :)]", "1 3 2 4 3 2 4 2 3 4"),
        ("x = zeros(2); x(1, :) = [1 2]; y = x; x(3, 3) = 5; y(1, 1) = 9; x(2) = y(1)", "1 2 0; 9 0 0; 0 0 5"),
        ("x = [1 2]; x(1) = 3; y = x; x(2) = 4; x = [x y]; x(1:2) = x([2 1])", "4 3 3 2"),
        ("a = ones(1100); a(1) = 2; b = [a; a]' + 1; a(1) = 7; x = [b(1) b(1, 1101) b(end) a(1)]", "3 3 2 7"),
        ("a = zeros(1100); a(1) = 0; b = exp(-a); a(1) = 7; x = [b(1) b(end) a(1)]", "1 1 7"),
        ("x = [5:-2:1, numel(0:0.1:0.3), sqrt(9), cos(0)]", "5 3 1 4 3 1"),
        ("s.p.a = 1; s.p.b = 2; t = struct('c', {3, 4}); u = {5, 6}; x = [s.p.a s.p.b t(2).c u{1}]", "1 2 4 5"),
        ("x = 1;\n%{\nx = 2;\n%}\nt = 'it''s 50% ; x = 3'; % x = 4", "1"),
        ("a = [1 2]; t = a '; x = t'; u = {a 'b'};", "1 2"),
        ("u = {1, 2; 3, 4; 5, 6}; v = u'; x = [u{2} u{4} v{2} v{3}]", "3 2 2 3"),
        ("e = []; x = 1 * [isempty(e) || e > 0, ~isempty(e) && e > 0]", "1 0"),
        ("x = reshape(1:9, 3, 3); x(2, :) = []; x(:, [1 3]) = []; v = 1:4; v(end) = []; x = [x' v]", "4 6 1 2 3"),
        ("x = [sign(-3) power(2, 3) norm([3 4]) eps * 2^52]", "-1 8 5 1"),
        ("x = 1; y = 2; z = 3; clear('y'); clear -x x; x = [x 2]", "1 2"),
        ("x = 1 * [1 < 2, 2 <= 1, 1 == 1 && 2 ~= 2, 0 || 1, ~0, 1:3 > 1, 1 | 0 & 0]", "1 0 0 1 1 0 1 1 1"),
        ("x = []; for k = [1 3; 2 4], x = [x k']; end, for (k = 1:0) x = 0; end", "1 2 3 4"),
        ("x = 0; k = 0; while k < 9, k = k + 1; if k == 2, continue; elseif k > 4, break; else x = x + k; end, end", "8"),
        ("switch 'b', case 'a', x = 1; case {'b', 'c'}, x = 2; otherwise, x = 3; end", "2"),
        ("a = 2; f = @(u, v) a * u + v; a = 5; [m, n] = size(ones(2, 3)); [~, b] = deal(1, 7); x = [f(1, 1) m n b]", "3 2 3 7"),
        ("x = [mod(-1, 3) max(1, 2) round(2.5) sum([1 2]) conv([1 1], [1 -1]) expm(0) reshape([1 2; 3 4], 1, 4)]", "2 2 3 3 1 0 -1 1 1 3 2 4"),
        ("x = [1 2 % one\n  3 ... two\n 4;\n]", "1 2; 3 4"),
    ];

    public static TheoryData<string, string> Expressions => [.. Cases];

    [Theory]
    [MemberData(nameof(Expressions))]
    public void Expressions_follow_the_rules_of_MATLAB(string script, string expected) =>
        Assert.Equal(expected, Show(Read(Save("p.m", $"{script}\nA = eye(size(x, 1)); B = x;")).B));

    [Theory]
    [InlineData("sys = ss(A, B, [1 0], 0);", "--map C=sys.C, or --ignore sys")]
    [InlineData("C = [0 1]; sys = ss(A, B, [1 0], 0);", "--map C=sys.C")]
    [InlineData("C = [1 0]; sys = ss(A, B, C, 2);", "--map D=sys.D")]
    [InlineData("sys = ss(A, 2 * B, eye(2), 0);", "--map B=sys.B")]
    [InlineData("sys = ss(2 * A, B, eye(2), 0);", "--map A=sys.A")]
    [InlineData("Ts = 1; sys = ss(A, B, eye(2), 0, 2);", "--map Ts=sys.Ts")]
    [InlineData("rig.sys = struct('a', A, 'b', B, 'c', [1 0]);", "--map C=rig.sys.c, or --ignore rig")]
    [InlineData("sys.C = [1 0];", "--map C=sys.C")]
    public void A_system_that_contradicts_the_variables_is_refused(string rest, string expected) =>
        Assert.Contains(expected, Refusal(Save("p.m", $"A = [0 1; -2 -3]; B = [0; 1]; {rest}")));

    [Fact]
    public void Map_or_ignore_settles_a_contradicting_system_and_parameters_are_none()
    {
        string path = Save("p.m", "p.a = 2; p.b = 3; p.c = 4; A = [0 1; -p.a -p.b]; B = [0; 1]; sys = ss(A, B, [1 0], 0);");
        Assert.Equal("1 0", Show(Read(path, new() { Map = new Dictionary<string, string> { ["C"] = "sys.C" } }).C));
        Assert.Null(Read(path, new() { Ignore = ["sys"] }).C);
    }

    [Theory]
    [InlineData("A(1,1) -= 1;", "'-='")]
    [InlineData("A *= 2;", "'*='")]
    [InlineData("A(1)++;", "'++'")]
    public void An_update_operator_is_named(string statement, string symbol) =>
        Assert.Contains($"the operator {symbol} is not understood", Refusal(Save("p.m", $"A = -1; B = 1; {statement}")));

    [Fact]
    public void Octave_agrees_with_the_table_of_expressions()
    {
        Save("cases.m", string.Concat(Cases.Select(row => $"clear\n{row.Script}\nassert(full(x), [{row.Value}]);\n")) + "disp('agreed')");
        Assert.EndsWith("agreed", Programs.Run("octave", Folder, "--quiet", "cases.m"));
    }

    [Theory]
    [InlineData("K = place(A, B, -1); [t, y] = step(sys); disp(A); hold on\nA")]
    [InlineData("if A > 0\n  t = 1;\nelse t = 2;\nend")]
    [InlineData("Q = rand(1); Q = 2;")]
    [InlineData("data = load('log.mat'); big = zeros(1e5); pkg load control")]
    [InlineData("R = 5; clear R")]
    [InlineData("return\nQ = 3;")]
    [InlineData("function y = f(x)\n  Q = 3;\nend")]
    [InlineData("function [Q, R] = f(x)\n  arguments\n    x double\n  end\n  Q = 3;\nend")]
    public void What_cannot_change_a_key_is_passed_over(string rest)
    {
        var problem = Read(Save("p.m", $"A = -1; B = 1; Q = 2;\n{rest}"));
        Assert.Equal(("2", "none"), (Show(problem.Q), Show(problem.R)));
    }

    [Theory]
    [InlineData("w = rand(1);\nQ = 2 * w;", "line 2: w cannot be read: this call of 'rand' is not understood")]
    [InlineData("Q = rand(1);\nQ(1, 1) = 2;", "line 2: Q cannot be read")]
    [InlineData("for k = 1:x\n  A(1, 1) = k;\nend", "line 2: A cannot be read: it depends on this 'for'")]
    [InlineData("for k = 1:2\n  A = k; if x, break; end\nend", "line 2: A cannot be read")]
    [InlineData("while true, A = A + 1; end", "line 2: A cannot be read")]
    [InlineData("if false, elseif x, else, A = 2; end", "line 2: A cannot be read")]
    [InlineData("switch x\ncase 1\n  A = 2;\nend", "line 2: A cannot be read")]
    [InlineData("A = f(1);\nfunction y = f(x)\n  y = f(x);\nend", "its calls go too deep")]
    [InlineData("Q = rand(1);", "save('problem.mat', '-v7')")]
    [InlineData("if x A = 2; end", "line 2: A cannot be read")]
    [InlineData("try A = 2; catch, end", "line 2: A cannot be read")]
    [InlineData("if x\n  return\nend\nQ = 2;", "line 5: Q cannot be read: it depends on the 'return' of line 3")]
    [InlineData("[A, B] = ssdata(sys);", "line 2: A cannot be read")]
    [InlineData("A += 1;", "line 2: A cannot be read")]
    [InlineData("A++;", "line 2: A cannot be read")]
    [InlineData("x = A = 3;", "line 2: x cannot be read")]
    [InlineData("A = -eye(2); A(A < 0) = 0;", "logical indices")]
    [InlineData("B = [1 2]; B(true(1, 2)) = 0;", "logical indices")]
    [InlineData("B = eye(2); B(1) = [];", "line 2: B cannot be read")]
    [InlineData("clear A*", "line 2: 'clear' could change any variable")]
    [InlineData("B = [1 2\n3];", "row 1 has 2 entries, but row 2 has 1")]
    [InlineData("B = [1\n2i];", "line 3: B cannot be read: '2i' is complex")]
    [InlineData("B = sqrt(-1);", "complex")]
    [InlineData("B = 1 / 0;", "B is infinite")]
    [InlineData("load weights", "line 2: 'load' could change any variable")]
    [InlineData("x = eval('A = 2');", "line 2: 'eval' could change any variable")]
    [InlineData("my_weights", "line 2: 'my_weights' could change any variable")]
    [InlineData("x = [1 2\nQ = 3;", "line 2: the brackets of this statement do not match")]
    [InlineData("clear all", "A is missing")]
    [InlineData("r = 0.1;", "r may be the key R or some other quantity")]
    [InlineData("R = 10; L = 2; tau = L / R; A = -1 / tau;", "R may be the key R or some other quantity")]
    [InlineData("sys = ss(A, B, 1, 0, 0.1);", "sys gives the plant a sample time")]
    public void What_could_change_a_key_is_refused_with_its_line(string rest, string expected) =>
        Assert.Contains(expected, Refusal(Save("p.m", $"A = -1; B = 1;\n{rest}")));

    [Fact]
    public void Sizes_and_parameters_are_not_taken_for_keys_but_are_listed()
    {
        var problem = Read(Save("p.m", "n = 2; c = 0.5; q = 3; A = [0 1; -1 -c]; B = [0; 1]; Q = q * eye(2); structur = [1 0];"));
        Assert.Equal(("none", "none", "3 0; 0 3"), (Show(problem.N), Show(problem.C), Show(problem.Q)));
        Assert.EndsWith("not used: n, c, q, structur (did you mean structure?)", Assert.Single(Notices));
    }

    [Fact]
    public void A_plant_may_be_a_struct_or_a_call_of_ss_in_a_function_file()
    {
        var problem = Read(Save("p.m", "function sys = p()\n  D = 0;\n  sys = ss(0.5, 2, 3, D, 0.1);\n  sys.note = datestr(now);\nend"));
        Assert.Equal(("0.5", "2", "3", 0.1), (Show(problem.A), Show(problem.B), Show(problem.C), problem.SampleTime));
    }

    [Theory]
    [InlineData("function f()\nend\nC = 2;\nend")]
    [InlineData("f(); return\nfunction f()\n  if true, Q = 5; end\nend\nend")]
    public void A_nested_function_is_refused(string rest) =>
        Assert.Contains("a nested function could change any variable", Refusal(Save("p.m", $"function p()\nA = -1; B = 1; Q = 2;\n{rest}")));

    [Theory]
    [InlineData("end\nfunction f()\n  Q = 5;\nend")]
    [InlineData("function f(x)\n  if x(1, end), Q = 5; else if x, Q = 6; end, end\nfunction g()")]
    public void A_later_function_of_a_function_file_changes_no_variable(string rest) =>
        Assert.Equal("2", Show(Read(Save("p.m", $"function p()\nA = -1; B = 1; Q = 2;\n{rest}")).Q));

    [Fact]
    public void Models_may_be_set_field_by_field()
    {
        var problem = Read(Save("p.m", "A = -1; B = 1; models(1).A = -2; models(2).B = 3; models(2).weight = 4;"));
        Assert.Equal(("-2", "3", 4.0), (Show(problem.Models[0].A), Show(problem.Models[1].B), problem.Models[1].Weight));
    }

    [Theory]
    [InlineData("s = tf('s'); G = 1 / (s + 2); G.InputDelay = 0.25;")]
    [InlineData("num = 1; den = [1 2]; G = tf(num, den, 'InputDelay', 0.25);")]
    [InlineData("s = tf('s'); G = exp(-s / 8) * exp(-0.125 * s) / (s + 2);")]
    [InlineData("G = tf(1, [1 2], 'InputDelay', 0.125); G.ioDelay = 0.125; G.OutputDelay = 0;")]
    [InlineData("G = tf(1, [1 -0.5], 0.125, 'InputDelay', 2);")]
    [InlineData("rig.sys = ss(0.5, 1, 1, 0, 0.125); rig.sys.OutputDelay = 2;")]
    public void A_transfer_function_is_the_plant_with_its_delay(string script) => Assert.Equal("0.25", Show(Read(Save("p.m", script)).Delay));

    [Theory]
    [InlineData("sys = ss(-eye(2), eye(2), eye(2), 0, 'OutputDelay', [2 0]);", "differ between its outputs")]
    [InlineData("s = tf('s'); G = exp(-s) + 1 / (s + 1);", "A is missing")]
    [InlineData("G = tf([1 2], [1 2 3]); G.num{1}(2) = 5;", "'{' is not understood")]
    public void A_system_that_no_keys_describe_is_refused(string script, string expected) =>
        Assert.Contains(expected, Refusal(Save("p.m", script)));

    [Fact]
    public void A_numerator_that_is_set_later_counts() =>
        Assert.Equal([7], Read(Save("p.m", "G = tf(2, [5 1]); G.Numerator = 7;")).Num![0][0]);

    [Fact]
    public void Of_two_plants_neither_is_chosen() =>
        Assert.Contains("a plant in each of one, two", Refusal(Save("p.m", "one = ss(1, 1, 1, 0); two = ss(2, 1, 1, 0);")));
}
