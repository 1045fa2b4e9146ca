using System.Globalization;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Systems;
using static Gainsmith.Bench.Kernel.Timing;

namespace Gainsmith.Bench.Kernel;

/// <summary>The kernel beside OpenBLAS, and how it scales. Arguments, where given, are the numbers of states to run.</summary>
internal static class KernelBenchmarks
{
    private static readonly (int States, int Inputs, int Outputs)[] Shapes = [(4, 2, 2), (10, 2, 3), (30, 3, 4), (120, 2, 2), (256, 2, 2), (576, 2, 2)];

    public static void Iteration(string[] args)
    {
        Console.WriteLine($"{OpenBlas.Start()}\n");
        Console.WriteLine("| plant | states | free | iteration | OpenBLAS | ratio | J alone | OpenBLAS | ratio | largest difference |");
        Console.WriteLine("| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |");
        double[] ratios = [.. Chosen(args, Shapes).Select(shape => Compare("dense", Case.Dense(shape.States, shape.Inputs, shape.Outputs)))];
        if (args.Length == 0)
            Compare("mass-spring chain", Case.Chain(50));
        Console.WriteLine($"\nGeometric mean of the iteration's ratio on the dense plants: {Math.Exp(ratios.Average(Math.Log)):F1}");
    }

    public static void Product(string[] args)
    {
        Console.WriteLine($"{OpenBlas.Start()}\n");
        Console.WriteLine("| order | GFLOP/s | dgemm | share |\n| ---: | ---: | ---: | ---: |");
        foreach ((int n, _, _) in Chosen(args, [(256, 0, 0), (512, 0, 0)]))
        {
            var random = new Random(n);
            double[] a = [.. Enumerable.Range(0, n * n).Select(_ => random.NextDouble())], b = [.. a.Reverse()], ours = new double[n * n], theirs = new double[n * n];
            double[] times = Best(3, () => Products.Multiply(a, false, b, false, ours, n, n, n), () => OpenBlas.Gemm('N', 'N', n, n, n, 1, b, a, 0, theirs));
            RequireAgreement(Difference(theirs, ours));
            Console.WriteLine($"| {n} | {2e-9 * n * n * n / times[0]:F1} | {2e-9 * n * n * n / times[1]:F1} | {times[1] / times[0]:P0} |");
        }
    }

    public static void Threads(string[] args)
    {
        Console.WriteLine("| states | free | one thread | two threads | ratio |\n| ---: | ---: | ---: | ---: | ---: |");
        Case[] problems = [.. Chosen(args, Shapes[3..]).Select(shape => Case.Dense(shape.States, shape.Inputs, shape.Outputs))];
        foreach (Case problem in args.Length == 0 ? [Case.Chain(50), .. problems] : problems)
        {
            OurIteration one = new(problem), two = new(problem);
            double[] times = Best(30, one.Run, () =>
            {
                using (SpareCores.Lend(() => 1))
                    two.Run();
            });
            Console.WriteLine($"| {problem.Plant.States} | {problem.Free.Length} | {Text(times[0])} | {Text(times[1])} | {times[0] / times[1]:F2} |");
        }
    }

    public static void Scaling(string[] args)
    {
        Console.WriteLine("| states | free | J alone | iteration | new workspace | Riccati | memory, in n² doubles |\n| ---: | ---: | ---: | ---: | ---: | ---: | ---: |");
        (int, int, int)[] byStates = [.. Enumerable.Range(2, 8).Select(power => (1 << power, 2, 2))];
        foreach ((int n, int m, int q) in Chosen(args, [.. byStates, (64, 1, 1), (64, 4, 4), (64, 8, 8), (64, 16, 16), (64, 32, 32)]))
        {
            Case problem = Case.Dense(n, m, q);
            var ours = new OurIteration(problem);
            ours.Run();
            double[] times = Best(1, ours.Trial, ours.Run);
            double[] setUp = Best(0.5, () => _ = Energy.On(ClosedLoop.Of(problem.Plant), problem.Plant), () => problem.Plant.Riccati().Solve());
            Console.WriteLine($"| {n} | {m * q} | {string.Join(" | ", times.Concat(setUp).Select(Text))} | {(double)ours.Size / n / n:F0} |");
        }
    }

    private static double Compare(string name, Case problem)
    {
        Iteration ours = new OurIteration(problem), theirs = new OpenBlasIteration(problem);
        ours.Run();
        theirs.Run();
        double difference = new[] { ([theirs.J], [ours.J]), (theirs.Gradient, ours.Gradient), (theirs.Hessian, ours.Hessian), (theirs.Step, ours.Step) }
            .Max(pair => Difference(pair.Item1, pair.Item2));
        RequireAgreement(difference);
        double[] t = Best(3, ours.Run, theirs.Run, ours.Trial, theirs.Trial);
        Console.WriteLine(
            $"| {name} | {problem.Plant.States} | {problem.Free.Length} | {Text(t[0])} | {Text(t[1])} | {t[1] / t[0]:F1} "
            + $"| {Text(t[2])} | {Text(t[3])} | {t[3] / t[2]:F1} | {difference:0e0} |");
        return t[1] / t[0];
    }

    private static IEnumerable<(int States, int Inputs, int Outputs)> Chosen(string[] args, (int States, int Inputs, int Outputs)[] usual) => args.Length == 0
        ? usual
        : args.Select(text => int.Parse(text, CultureInfo.InvariantCulture)).Select(n => usual.FirstOrDefault(shape => shape.States == n, (States: n, Inputs: 2, Outputs: 2)));

    private static double Difference(double[] expected, double[] actual) => expected.Zip(actual, (x, y) => Math.Abs(x - y)).Max() / expected.Max(Math.Abs);

    private static void RequireAgreement(double difference)
    {
        if (!(difference < 1e-9))
            throw new InvalidOperationException($"The results differ from those of OpenBLAS by {difference}.");
    }
}
