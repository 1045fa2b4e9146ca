using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Formulations;

/// <summary>Why no gain moves a pole.</summary>
internal enum ModeCause
{
    Uncontrollable,
    Unobservable,

    /// <summary>Some gain would, but none that is allowed.</summary>
    Structure,
}

/// <summary>A pole of a model that lies outside the region under every allowed gain, or only nearly so where that is not proved.</summary>
internal sealed record FixedMode(int Model, Complex Pole, ModeCause Cause, bool IsProved);

/// <summary>Finds a pole that is too slow or unstable and that no allowed gain can move.</summary>
/// <remarks>
/// A pole is a root of a polynomial in K, so one that stays put under a generic gain stays put under every gain
/// (Wang and Davison, 1973). Comparing spectra gives suspects. The proof is that a suspect is a pole of every probing loop
/// within the rounding of the plant's own entries. The probes include the open loop, the guess and the regulator.
/// </remarks>
internal sealed class FixedModes
{
    /// <summary>The <see cref="PoleDistance"/> that is rounding in the plant, and that at which a pole is nearly fixed.</summary>
    private const double Rounding = 2e-14, Nearly = 1e-6;

    private const int MaxSuspects = 6, MaxMultiplicity = 8;

    private static readonly double[] Sizes = [0.7, 0.03, 20, 600];

    private readonly Formulation _problem;
    private readonly TypicalSizes _sizes;
    private readonly int _model;
    private readonly Plant _plant;
    private readonly CancellationToken _stop;
    private readonly Random _random = new(1);

    private FixedModes(Formulation problem, TypicalSizes sizes, int model, CancellationToken stop) =>
        (_problem, _sizes, _model, _plant, _stop) = (problem, sizes, model, problem.Plants[model], stop);

    private static MatrixBuilder<double> Build => Matrix<double>.Build;

    /// <summary>A proved one if there is any; null where none is found. One that is nearly fixed takes a wider search.</summary>
    public static FixedMode? Find(Formulation problem, TypicalSizes sizes, bool orNearly, CancellationToken stop)
    {
        FixedMode? doubtful = null;
        for (int model = 0; model < problem.Plants.Length; model++)
        {
            foreach (FixedMode mode in new FixedModes(problem, sizes, model, stop).Modes(orNearly ? Nearly : 1e-10))
            {
                if (mode.IsProved)
                    return mode;
                doubtful ??= mode;
            }
        }
        return doubtful;
    }

    /// <summary>
    /// Whether the poles lie well within the region with every free parameter at zero, which rules out a fixed one.
    /// </summary>
    public static bool IsStableAtRest(Formulation problem, Plant plant)
    {
        Complex[] poles = Spectrum.Of(plant.A + Multiply(Multiply(plant.B, plant.Effective(problem.Gains.Offset)), plant.C));
        double margin = Nearly * poles.Max(pole => pole.Magnitude);
        return margin > 0 && Array.TrueForAll(poles, pole => problem.Poles.Contains(pole, plant.Sampled, margin));
    }

    private IEnumerable<FixedMode> Modes(double drift)
    {
        GainSet gains = _problem.Gains;
        double[] plainUnits = Vectors.Generate(gains.Count, i => gains.Units[gains.EntryOf(i)]);
        Matrix<double>[] generic = Array.ConvertAll(Sizes, size => Allowed(plainUnits, size));
        Complex[] suspects = Suspects(generic, drift);
        if (suspects.Length == 0 || IsStableAtRest(_problem, _plant))
            yield break;

        // Gains of the regulator's size, and far larger ones, keep a weakly coupled pole from passing for a fixed one.
        Matrix<double> guess = _plant.Effective(gains.ToGain(gains.Nearest(_problem.Guess ?? gains.Offset)));
        Matrix<double>[] more = [Allowed(plainUnits, 0), guess, Allowed(_sizes.Units, 0.7), Allowed(_sizes.Units, 300), Allowed(plainUnits, 1e7)];
        PoleDistance[] probes = [.. generic.Concat(more).Where(k => k.ForAll(double.IsFinite)).Select(k => new PoleDistance(_plant, _plant.B, k, _plant.C))];
        foreach (Complex suspect in suspects.Take(MaxSuspects))
        {
            Complex pole = Plainest(suspect, probes);
            double distance = Distance(pole, probes);
            if (distance <= Nearly && Explained(pole, isFixed: distance <= Rounding) is { } mode)
                yield return mode;
        }
    }

    /// <summary>The poles outside the region that all these loops share, up to a drift in their norms, the worst first.</summary>
    private Complex[] Suspects(Matrix<double>[] gains, double drift)
    {
        Matrix<double> Loop(int i) => _plant.A + Multiply(Multiply(_plant.B, gains[i]), _plant.C);
        Matrix<double> first = Loop(0);
        Complex[] poles = Spectrum.Of(first);
        double size = Size(first);
        Complex[] suspects = Array.FindAll(poles, pole => pole.Imaginary >= 0 && !_problem.Poles.Contains(pole, _plant.Sampled, 1e-13 * size));
        int Multiplicity(Complex pole) => poles.Count(other => (other - pole).Magnitude <= 1e-4 * size);
        for (int i = 1; i < gains.Length && suspects.Length > 0; i++)
        {
            _stop.ThrowIfCancellationRequested();
            Matrix<double> loop = Loop(i);
            Complex[] others = Spectrum.Of(loop);
            double tolerance = drift * (size + Size(loop));
            suspects = Array.FindAll(suspects, pole => Enumerable.Range(1, Math.Min(Multiplicity(pole), MaxMultiplicity))
                .Any(count => (Centre(pole, poles, count) - Centre(pole, others, count)).Magnitude <= tolerance));
        }
        return [.. suspects.OrderByDescending(pole => _plant.Sampled ? pole.Magnitude : pole.Real)];
    }

    /// <summary>The plainest point outside the region that the suspect may stand for. Rounding splits a repeated pole widely.</summary>
    private Complex Plainest(Complex suspect, PoleDistance[] probes)
    {
        Complex pole = probes[0].PoleNear(suspect);
        double limit = _problem.Poles.GrowthLimit;
        Complex Outside(Complex s) => _problem.Poles.Contains(s, _plant.Sampled, 0) ? OnEdge(s) : s;
        Complex OnEdge(Complex s) => _plant.Sampled ? Complex.FromPolarCoordinates(Math.Exp(limit), s.Phase) : new(limit, s.Imaginary);
        static Complex OnAxis(Complex s) => s.Real;

        Complex[] points = [OnAxis(OnEdge(OnAxis(pole))), Outside(OnAxis(pole)), OnEdge(pole)];
        int plainest = Array.FindIndex(points, point => Distance(point, probes) <= Rounding);
        return plainest >= 0 ? points[plainest] : Outside(pole);
    }

    /// <summary>The same test under any state feedback, and any output injection. Null where only an absent structure is left to blame.</summary>
    private FixedMode? Explained(Complex pole, bool isFixed)
    {
        int n = _plant.States;
        Matrix<double> identity = Build.DenseIdentity(n);
        Matrix<double> Feedback(Matrix<double> through, double size)
        {
            double[] scales = Array.ConvertAll(through.ColumnNorms(2).ToArray(), norm => norm > 0 ? size * Size(_plant.A) / n / norm : 0);
            return Build.Dense(through.ColumnCount, n, (i, _) => scales[i] * Generic());
        }

        IEnumerable<Matrix<double>> feedbacks = Sizes.Select(size => Feedback(_plant.B, size));
        feedbacks = _sizes.Regulators[_model] is { } regulator ? feedbacks.Append(regulator.F) : feedbacks;
        double fromInputs = Distance(pole, feedbacks.Select(f => new PoleDistance(_plant, _plant.B, f, identity)));
        double fromOutputs = fromInputs <= Rounding ? 1 : Distance(
            pole, Sizes.Select(size => new PoleDistance(_plant, identity, Feedback(_plant.C.Transpose(), size).Transpose(), _plant.C)));

        double least = Math.Min(fromInputs, fromOutputs);
        if (least <= Nearly && (least <= Rounding || !(isFixed && _problem.Gains.IsStructured)))
            return new(_model, pole, fromInputs <= fromOutputs ? ModeCause.Uncontrollable : ModeCause.Unobservable, isFixed && least <= Rounding);
        return _problem.Gains.IsStructured ? new(_model, pole, ModeCause.Structure, isFixed) : null;
    }

    /// <summary>The largest distance from any probe, as far as that matters.</summary>
    private double Distance(Complex pole, IEnumerable<PoleDistance> probes)
    {
        double largest = 0;
        foreach (PoleDistance probe in probes.TakeWhile(_ => largest <= Nearly))
        {
            _stop.ThrowIfCancellationRequested();
            largest = Math.Max(largest, probe.From(pole));
        }
        return largest;
    }

    private Matrix<double> Allowed(double[] units, double size)
    {
        double[] k = [.. _problem.Gains.Offset];
        _problem.Gains.Free.AddTo(Array.ConvertAll(units, unit => size * unit * Generic()), k);
        return _plant.Effective(k);
    }

    private double Generic() => (0.5 + _random.NextDouble()) * (_random.Next(2) * 2 - 1);

    /// <summary>The mean of the poles nearest to a point. Rounding splits a repeated pole, but keeps its mean.</summary>
    private static Complex Centre(Complex point, Complex[] poles, int count) =>
        poles.OrderBy(pole => (pole - point).Magnitude).Take(count).Aggregate(Complex.Add) / count;

    private static double Size(Matrix<double> a) => Vectors.Norm(a) is var norm && norm == 0 ? 1 : norm;
}
