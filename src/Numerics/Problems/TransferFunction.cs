using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Messages.InvalidProblemException;

namespace Gainsmith.Numerics.Problems;

/// <summary>Rewrites a checked model that has num, den and Qy as a plant whose states w drives as u does.</summary>
internal static class TransferFunction
{
    /// <summary>The model with Qy = I, unless it has its own.</summary>
    public static Model WithOutputWeight(Model model) => model with { Qy = model.Qy ?? Matrix<double>.Build.DenseIdentity(model.Num!.Count) };

    /// <exception cref="InvalidProblemException">The plant has no states or too many, or a dead time that cannot be used.</exception>
    public static Plant Of(Model model, Delays delays, bool sampled, double? holdStep, Func<Plant, Plant> hold)
    {
        Sizes sizes = Sizes.Of(model);
        Path[] paths = Paths(model, sizes, delays);
        if (holdStep is { } step && paths.Any(path => path.Tap.Seconds > 0))
            return Held(model, paths, delays, step);

        if (!sampled && Array.Find(paths, path => path.Tap.Seconds > 0 && path.Fraction.D[0, 0] != 0) is { } direct)
        {
            throw OfKey(paths.Length == 1 ? "num" : Wording.Entry("num", direct.Output, direct.Tap.Input),
                "has the degree of den and a dead time, so an impulse reaches the output and the continuous cost is infinite. "
                + "Add the lag that is missing to den, or use a sample time.");
        }
        StateSpace system = Realized(paths, sizes, delays, sampled).System;
        return hold(StandardForm.Of(WithStates(model, system), sampled));
    }

    /// <summary>The entries that are not zero.</summary>
    private static Path[] Paths(Model model, Sizes sizes, Delays delays)
    {
        var entries = (
            from i in Enumerable.Range(0, sizes.Outputs)
            from j in Enumerable.Range(0, sizes.Inputs)
            where Fraction.Degree(model.Num![i][j]) >= 0
            select (Output: i, Tap: new Tap(j, model.Delay?.At(i, j) ?? 0), Num: model.Num![i][j], Den: FractionCheck.Denominator(model, i, j))).ToList();
        delays.RequireRoom(entries.Sum(entry => (long)Fraction.Degree(entry.Den)), entries.Select(entry => entry.Tap.Seconds));
        Path[] paths = [.. entries.Select(entry => new Path(entry.Output, entry.Tap, Fraction.Realized(entry.Num, entry.Den)))];
        static bool IsFinite(Matrix<double> matrix) => matrix.Enumerate().All(value => Math.Abs(value) <= Limits.Magnitude);
        return paths.All(path => IsFinite(path.Fraction.A) && IsFinite(path.Fraction.C) && IsFinite(path.Fraction.D))
            ? paths
            : throw OfKey("den", "has a first coefficient that is too small beside the others, and those of num, to compute with.");
    }

    private static (StateSpace System, int Unstable) Realized(Path[] paths, Sizes sizes, Delays delays, bool sampled) => TransferMatrix.Realized(
        Array.ConvertAll(paths, path => new TransferEntry(path.Output, path.Tap.Input, delays.Of(path.Tap.Seconds, path.Fraction), path.Fraction)),
        sizes.Inputs, sizes.Outputs, sampled);

    private static Model WithStates(Model model, StateSpace system) => system.States > 0
        ? model with { Num = null, Den = null, Delay = null, A = system.A, B = system.B, C = system.C, D = system.D, B1 = model.HasStep ? null : system.B }
        : throw OfKey("num", "and den make a constant, which has no dynamics to control. A plant needs a pole.");

    /// <summary>Holds the fractions, and only then adds the dead times as whole samples, which is exact.</summary>
    private static Plant Held(Model model, Path[] paths, Delays delays, double step)
    {
        Sizes sizes = Sizes.Of(model);
        Tap[] taps = [.. paths.Select(path => path.Tap).Distinct()];
        var (system, unstable) = TransferMatrix.Realized(
            Array.ConvertAll(paths, path => new TransferEntry(path.Output, Array.IndexOf(taps, path.Tap), StateSpace.Gain(1), path.Fraction)),
            taps.Length, sizes.Outputs, sampled: false);
        if (unstable > 0 && taps.Length > 1 && unstable > Realized(paths, sizes, new(0, 1), sampled: false).Unstable)
        {
            throw OfKey("delay", "differs between outputs that share an unstable pole, and such a plant cannot be discretized. "
                + "Give num and den of the sampled plant, with sampleTime.");
        }

        Plant plant = StandardForm.Of(Delays.Tapped(WithStates(model, system), sizes.Inputs), sampled: false);
        plant = delays.Connected(ZeroOrderHold.Apply(plant, step), taps);
        return model.HasStep ? plant : WithImpulses(plant, system.B, taps, delays);
    }

    /// <summary>
    /// Lets each impulse of w reach its taps one after another, by states that count the samples.
    /// When it reaches the first does not change the cost, so that is at once.
    /// </summary>
    private static Plant WithImpulses(Plant plant, Matrix<double> b, Tap[] taps, Delays delays)
    {
        int[] waits = Array.ConvertAll(
            taps, tap => delays.Samples(tap.Seconds) - taps.Where(other => other.Input == tap.Input).Min(other => delays.Samples(other.Seconds)));
        int LongestWait(int input) => waits.Where((_, t) => taps[t].Input == input).DefaultIfEmpty().Max();
        int m = plant.Inputs, states = plant.States + Enumerable.Range(0, m).Sum(LongestWait);
        SizeCheck.RequireRoom("delay", states);
        Matrix<double> a = plant.A.Resize(states, states), b1 = Matrix<double>.Build.Dense(states, m);
        for (int input = 0, first = plant.States; input < m; first += LongestWait(input++))
        {
            void Reach(int wait, int row, Matrix<double> column) =>
                StateSpace.AddAt(wait == 0 ? b1 : a, row, wait == 0 ? input : first + wait - 1, column);
            for (int wait = 0; wait < LongestWait(input); wait++)
                Reach(wait, first + wait, Matrix<double>.Build.Dense(1, 1, 1));
            foreach (int t in Enumerable.Range(0, taps.Length).Where(t => taps[t].Input == input))
                Reach(waits[t], 0, b.SubMatrix(0, b.RowCount, t, 1));
        }

        Matrix<double> Square(Matrix<double> matrix) => matrix.Resize(states, states);
        Matrix<double> Tall(Matrix<double> matrix) => matrix.Resize(states, m);
        return plant with
        {
            A = a,
            B = Tall(plant.B),
            C = plant.C.Resize(plant.Outputs, states),
            Q = Square(plant.Q),
            N = Tall(plant.N),
            X0 = Products.Gram(b1.Transpose()),
            Residue = plant.Residue is { } low ? new(Square(low.A), Tall(low.B), Square(low.Q), low.R, Tall(low.N)) : null,
        };
    }

    private sealed record Path(int Output, Tap Tap, StateSpace Fraction);
}
