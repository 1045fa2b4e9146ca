using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using Gainsmith.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Bench.Search;

/// <summary>Runs the peer HIFOO 3.501 under Octave, with its defaults, on one thread.</summary>
internal static class Hifoo
{
    /// <summary>With B1 = I, C1 = [I; 0] and D12 = [0; √R], the square of HIFOO's H2 norm is J for Q = X0 = I.</summary>
    private const string Driver = """
        pkg load control; warning('off', 'all'); addpath(genpath(getenv('PEER')));
        randn('state', 1); rand('state', 1);
        problems = jsondecode(fileread(getenv('PROBLEMS')));
        for i = 1:numel(problems)
          d = problems(i); n = d.n; m = d.m; q = d.q;
          P = struct('A', reshape(d.A, n, n), 'B1', eye(n), 'B2', reshape(d.B, n, m), 'C1', [eye(n); zeros(m, n)], 'C2', reshape(d.C, q, n), ...
                     'D11', zeros(n + m, n), 'D12', [zeros(n, m); reshape(d.root, m, m)], 'D21', zeros(q, n), 'D22', zeros(q, m));
          options = struct('prtlevel', 0, 'cpumax', d.limit);
          if ~isempty(d.mask), options.struct = struct('d', reshape(d.mask, m, q)); end
          tic;
          try, [~, h2] = hifoo(P, 't', options); catch fault, h2 = Inf; fprintf(stderr, 'HIFOO failed on problem %d: %s\n', i, fault.message); end
          printf('result %.17g %.6f\n', h2 ^ 2, toc); fflush(stdout);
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

    private static object Describe(Problem problem) => problem is { A: { } a, B: { } b, C: { } c, Q: null, X0: null }
        ? new
        {
            n = a.RowCount,
            m = b.ColumnCount,
            q = c.RowCount,
            A = a.ToColumnMajorArray(),
            B = b.ToColumnMajorArray(),
            C = c.ToColumnMajorArray(),
            root = (problem.R?.Cholesky().Factor.Transpose() ?? Matrix<double>.Build.DenseIdentity(b.ColumnCount)).ToColumnMajorArray(),
            mask = problem.Structure?.ToColumnMajorArray() ?? [],
            limit = problem.Structure is null ? 20 : 5,
        }
        : throw new InvalidOperationException($"{problem.Name} needs A, B and C, and the default Q and X0.");
}
