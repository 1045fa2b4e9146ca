using System.Text.Json;
using Gainsmith.Formats.Tests.Files;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Solving.Examples;

namespace Gainsmith.Numerics.Tests.Solving;

/// <summary>CAREX and DAREX (Abels and Benner, 1999), read from the tests that SciPy ships.</summary>
public class RiccatiBenchmarkTests
{
    /// <summary>Prints the real cases with Q ⪰ 0. One too large for <see cref="Wide"/> gets SciPy's answer, refined in long double.</summary>
    private const string Cases = """
        import ast, json, os, pathlib
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        import numpy as np
        from scipy import linalg

        def refined(a, b, q, r, sampled):
            p = (linalg.solve_discrete_are if sampled else linalg.solve_continuous_are)(a, b, q, r)
            a, b, q, r, p = (np.longdouble(m) for m in (a, b, q, r, p))
            for _ in range(3):
                bp = b.T @ p
                k = -linalg.solve(np.double(r + bp @ b if sampled else r), np.double(bp @ a if sampled else bp))
                loop = a + b @ k
                growth = p @ loop
                residual = np.double(q + k.T @ r @ k + (loop.T @ growth - p if sampled else growth + growth.T))
                loop, (units, _) = linalg.matrix_balance(np.double(loop), permute=False, scale=not sampled, separate=True)
                loop, units = loop.T, np.outer(units, units)
                residual *= units
                step = linalg.solve_discrete_lyapunov(loop, residual) if sampled else linalg.solve_continuous_lyapunov(loop, -residual)
                p = p + (step + step.T) / (2 * units)
            return dict(K=k.tolist(), J=float(p.trace()))

        folder = pathlib.Path(linalg.__file__).parent / "tests"
        functions = {getattr(node, "name", ""): node for node in ast.parse((folder / "test_solvers.py").read_text()).body}
        for sampled, time in enumerate(["continuous", "discrete"]):
            names = dict(vars(linalg), np=np, _load_data=lambda name: np.load(folder / "data" / name))
            data = [node for node in functions[f"test_solve_{time}_are"].body if isinstance(node, ast.Assign)]
            exec(compile(ast.Module(data, []), time, "exec"), names)
            for index, case in enumerate(names["cases"]):
                a, b, q, r = matrices = [np.atleast_2d(m) * 1.0 for m in case[:4]]
                if not any(map(np.iscomplexobj, matrices)) and linalg.eigvalsh(q)[0] >= -1e-12 * abs(q).max():
                    answer = refined(*matrices, sampled) if len(a) > 21 else {}
                    print(json.dumps(dict(zip("ABQR", (m.tolist() for m in matrices)), Name=f"{time} {index}", SampleTime=sampled, **answer)))
        """;

    [Fact]
    public void Every_case_is_right()
    {
        Slow.OnRequest();
        Case[] cases = [.. Programs.RunPython(".", Cases).Split('\n').Select(line => JsonSerializer.Deserialize<Case>(line)!)];
        Assert.True(cases.Length >= 30);
        Assert.All(cases.Select(known => known.Name), (_, index) =>
        {
            Case known = cases[index];
            var problem = new Problem { A = M(known.A), B = M(known.B), Q = M(known.Q), R = M(known.R), SampleTime = known.SampleTime };
            var (j, k) = Converged(Solve(problem));
            var (bestJ, bestK) = known.K is null ? Optimum(WideLoop.Of(problem), k) : (known.J, M(known.K));
            Assert.Equal(bestJ, j, 1e-9 * bestJ);
            Assert.True(AccuracyTests.IsRight(bestK, k - bestK) || k.L1Norm() + bestK.L1Norm() < 1e-20, $"K is {k}, not {bestK}");
        });
    }

    private static (double J, Matrix<double> K) Optimum(WideLoop loop, Matrix<double> near)
    {
        Wide best = loop.Improved(near);
        return (loop.Cost(best), best.Rounded());
    }

    private sealed record Case(string Name, double[][] A, double[][] B, double[][] Q, double[][] R, double SampleTime, double[][]? K, double J);
}
