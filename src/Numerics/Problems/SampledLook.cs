using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Problems;

/// <summary>Notices a plant that has no sample time, but the poles of one that was sampled fast: they crowd around +1.</summary>
internal static class SampledLook
{
    /// <summary>The distance from +1 of a pole that is slow beside the step, and the size that no sampled pole is likely to pass.</summary>
    private const double Near = 0.1, Largest = 1.25;

    /// <summary>An entry of B is about the step times a rate, so it is below this.</summary>
    private const double Small = 0.5;

    public const string Advice = "If it is sampled, Ts is missing and this gain is wrong: give Ts in seconds.";

    /// <summary>The warning for a checked model in continuous time; null if it looks continuous.</summary>
    public static string? Warning(Model model)
    {
        bool looksSampled = model.Den is { } den
            ? den.SelectMany(row => row).Where(entry => Fraction.Degree(entry) > 0).Select(entry => Fraction.Realized([1], entry).A).ToList()
                is { Count: > 0 } all && all.TrueForAll(a => LooksSampled(a, hasSmallInputs: false))
            : LooksSampled(model.A!, model.B!.ForAll(entry => Math.Abs(entry) < Small));
        return !looksSampled ? null
            : $"{(model.Den is null ? "A" : "den")} looks sampled: its poles lie near +1. But there is no sample time, so the plant was taken as "
                + $"continuous and unstable. {Advice}";
    }

    private static bool LooksSampled(Matrix<double> a, bool hasSmallInputs)
    {
        // The mean of the poles spares most plants their eigenvalues.
        if (a.Trace() / a.RowCount is not (> 0.4 and < Largest))
            return false;
        Complex[] poles = Spectrum.Of(a);
        Complex[] near = Array.FindAll(poles, pole => (pole - 1).Magnitude < Near);

        // Textbooks have continuous poles at exactly +1.
        bool isRound = Array.TrueForAll(near, pole => (pole - 1).Magnitude < 1e-5);
        return 2 * near.Length >= poles.Length && (hasSmallInputs || !isRound)
            && Array.TrueForAll(poles, pole => pole.Magnitude < Largest && pole.Real > -Near);
    }
}
