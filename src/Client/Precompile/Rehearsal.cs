using Gainsmith.Client.Terminal;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Client.Precompile;

/// <summary>
/// Solves a tiny problem on a second core, and discards the result, while the command reads its input.
/// A first search spends nearly all its time loading, linking and compiling code, which the real one then finds ready.
/// </summary>
internal static class Rehearsal
{
    public static void Begin() => new Thread(() => Run(TextWriter.Null)) { IsBackground = true, Name = "Rehearsal" }.Start();

    public static void Run(TextWriter writer)
    {
        // An unstable plant with fewer outputs than states, so that every source of starts has work to do.
        var problem = new Problem
        {
            A = Matrix<double>.Build.Dense(3, 3, [-4, 3, -7, 2, -2, 0, 1, 5, 3]),
            B = Matrix<double>.Build.Dense(3, 2, [1, 1, 0, 0, 0, 1]),
            C = Matrix<double>.Build.Dense(2, 3, [0, 0, 1, 0, 0, 1]),
        };
        var result = Solver.Solve(problem, new SolveOptions { Starts = 4, Threads = 1 });
        using var screen = new Screen(writer);
        Summary.Write(screen, result, Spelling.Of(result.Status), Tone.Plain, result.Notes);
    }
}
