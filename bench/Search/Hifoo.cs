using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using Gainsmith.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Bench.Search;

/// <summary>Runs the peer HIFOO 3.501 under Octave, with its defaults, on one thread.</summary>
internal static class Hifoo
{
    /// <summary>J is HIFOO's H∞ norm, or the square of its H2 norm.</summary>
    private const string Driver = """
        pkg load control; warning('off', 'all'); addpath(genpath(getenv('PEER')));
        randn('state', 1); rand('state', 1);
        problems = jsondecode(fileread(getenv('PROBLEMS')));
        for i = 1:numel(problems)
          d = problems(i); n = d.n; m = d.m; q = d.q; w = d.w; z = d.z;
          P = struct('A', reshape(d.A, n, n), 'B1', reshape(d.B1, n, w), 'B2', reshape(d.B, n, m), 'C1', reshape(d.C1, z, n), 'C2', reshape(d.C, q, n), ...
                     'D11', reshape(d.D11, z, w), 'D12', reshape(d.D12, z, m), 'D21', reshape(d.D21, q, w), 'D22', zeros(q, m));
          options = struct('prtlevel', 0, 'cpumax', d.limit);
          if ~isempty(d.mask), options.struct = struct('d', reshape(d.mask, m, q)); end
          tic;
          try, [~, f] = hifoo(P, d.order, d.goal, options); catch fault,
              f = Inf; fprintf(stderr, 'HIFOO failed on problem %d: %s\n', i, fault.message); end
          printf('result %.17g %.6f\n', f ^ (1 + (d.goal == 't')), toc); fflush(stdout);
          fread(stdin, 1);
        end
        """;

    /// <summary>J, which is infinite where HIFOO fails, and its seconds, for each problem. The peer rests until the next is asked for.</summary>
    public static IEnumerable<(double J, double Seconds)> Solve(string peerFolder, Problem[] problems)
    {
        string file = Path.GetTempFileName();
        try
        {
            File.WriteAllText(file, JsonSerializer.Serialize(problems.Select(Describe)));
            var start = new ProcessStartInfo("octave-cli", ["--quiet", "--eval", Driver]) { RedirectStandardInput = true, RedirectStandardOutput = true };
            (start.Environment["PEER"], start.Environment["PROBLEMS"], start.Environment["OPENBLAS_NUM_THREADS"]) = (peerFolder, file, "1");
            using Process octave = Process.Start(start) ?? throw new InvalidOperationException("Octave did not start.");
            int results = 0, solved = 0;
            while (octave.StandardOutput.ReadLine() is { } line)
            {
                if (line.Split(' ') is not ["result", var j, var seconds])
                    continue;
                (results, solved) = (results + 1, solved + (double.IsFinite(Number(j)) ? 1 : 0));
                yield return (Number(j), Number(seconds));
                octave.StandardInput.Write('\n');
            }
            if (results < problems.Length || solved == 0)
                throw new InvalidOperationException("HIFOO gave no results. It needs Octave's control package, and its own folder with hanso2_0.");
        }
        finally
        {
            File.Delete(file);
        }
    }

    /// <summary>On a loop that only rounding makes stable, HIFOO can return a negative cost, which counts as none.</summary>
    private static double Number(string text) => double.TryParse(text, CultureInfo.InvariantCulture, out double value) && value > 0 ? value : double.PositiveInfinity;

    /// <summary>Without B1 and C1, the standard form of Q = X0 = I has B1 = I, C1 = [I; 0] and D12 = [0; √R].</summary>
    private static object Describe(Problem problem)
    {
        if (problem is not { A: { } a, B: { } b, C: { } c, Q: null, X0: null, Noise: null, SampleTime: 0, Controller: null or { IsPid: false } })
            throw new InvalidOperationException($"{problem.Name} needs A, B and C in continuous time, no Q, X0 or noise, and no PID.");
        var (build, n, m, q) = (Matrix<double>.Build, a.RowCount, b.ColumnCount, c.RowCount);
        Matrix<double> b1 = problem.B1 ?? build.DenseIdentity(n), c1 = problem.C1 ?? build.DenseIdentity(n + m, n);
        Matrix<double>? d12 = problem.C1 is null
            ? build.Dense(n, m).Stack(problem.R?.Cholesky().Factor.Transpose() ?? build.DenseIdentity(m))
            : problem.D1;
        (int w, int z) = (b1.ColumnCount, c1.RowCount);
        return new
        {
            n,
            m,
            q,
            w,
            z,
            A = a.ToColumnMajorArray(),
            B = b.ToColumnMajorArray(),
            C = c.ToColumnMajorArray(),
            B1 = b1.ToColumnMajorArray(),
            C1 = c1.ToColumnMajorArray(),
            D11 = problem.D11?.ToColumnMajorArray() ?? new double[z * w],
            D12 = d12?.ToColumnMajorArray() ?? new double[z * m],
            D21 = problem.D21?.ToColumnMajorArray() ?? new double[q * w],
            order = problem.Controller?.Order ?? 0,
            mask = problem.Structure?.ToColumnMajorArray() ?? [],
            goal = problem.Norm == Norm.Hinf ? "h" : "t",
            limit = problem.Controller is not null || problem.Norm == Norm.Hinf ? 8 : problem.Structure is null ? 20 : 5,
        };
    }
}
