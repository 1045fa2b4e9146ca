using System.Globalization;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Tests.Files;

public sealed class OctaveNormTests
{
    [Fact]
    public void The_norm_agrees_with_that_of_Octave()
    {
        string folder = Path.GetTempPath();
        Assert.SkipWhen(Programs.Run("octave-cli", folder, "--eval", "disp(numel(pkg('list', 'control')))") == "0",
            "Octave has no control package.");
        Problem[] problems = [.. Enumerable.Range(0, 24).Select(Draw)];

        // Octave's own tolerance is 1 % unless it is given one.
        string script = string.Concat(problems.Select(problem => FormattableString.Invariant(
            $"printf('%.17g\\n', norm(ss({Text(problem.A!)}, {Text(problem.B1!)}, {Text(problem.C1!)}, {Text(problem.D11!)}, {problem.SampleTime}), inf, 1e-10));")));
        string[] norms = Programs.Run("octave-cli", folder, "--eval", $"pkg load control; {script}").Split('\n');

        Assert.Equal(problems.Length, norms.Length);
        foreach (var (problem, norm) in problems.Zip(norms))
        {
            GainReport report = GainCheck.Run(Compiler.Compile(problem), Matrix<double>.Build.Dense(1, 5),
                TestContext.Current.CancellationToken);
            Assert.Equal(1, report.Result.J!.Value / double.Parse(norm, CultureInfo.InvariantCulture), 1e-6);
        }
    }

    /// <summary>In turn: a damping of 1e-6, an ordinary plant, a peak at zero frequency, and one at the highest.</summary>
    private static Problem Draw(int seed)
    {
        var random = new Random(seed);
        Matrix<double> Uniform(int rows, int columns, double from = -1) =>
            Matrix<double>.Build.Dense(rows, columns, (_, _) => from + (1 - from) * random.NextDouble());
        (int kind, bool sampled, int z, int w) = (seed % 4, seed % 8 >= 4, 1 + seed % 3, 1 + seed / 8);
        Matrix<double> a = Matrix<double>.Build.DenseDiagonal(5, 5, i => -1 - i), turn = Uniform(5, 5).QR().Q;
        if (kind < 2)
            (a[0, 0], a[1, 1], a[0, 1], a[1, 0]) = kind == 0 ? (-3e-6, -3e-6, 3, -3) : (-0.4, -0.4, 2, -2);
        a = sampled ? Numerics.Dense.MatrixExponential.Of(0.3 * a) : a;

        // With positive B and C, the gain of real poles is largest at rest, unless D takes it away.
        Matrix<double> b = Uniform(5, w, kind < 2 ? -1 : 0), c = Uniform(z, 5, kind < 2 ? -1 : 0);
        Matrix<double> atRest = c * ((sampled ? 1 : 0) * Matrix<double>.Build.DenseIdentity(5) - a).Solve(b);
        return new()
        {
            A = turn * a * turn.Transpose(),
            B = Uniform(5, 1),
            B1 = turn * b,
            C1 = c * turn.Transpose(),
            D11 = kind == 3 ? -atRest : Uniform(z, w, 0),
            SampleTime = sampled ? 0.3 : 0,
            Norm = Norm.Hinf,
        };
    }

    private static string Text(Matrix<double> matrix) =>
        $"[{string.Join(";", matrix.ToRowArrays().Select(row => string.Join(",", row.Select(value => value.ToString("R", CultureInfo.InvariantCulture)))))}]";
}
