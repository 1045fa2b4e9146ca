using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Messages.InvalidProblemException;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Problems;

/// <summary>An input as it was a dead time ago.</summary>
internal readonly record struct Tap(int Input, double Seconds);

/// <summary>Turns the dead times of a problem into states, and keeps the orders of those that it had to approximate.</summary>
/// <param name="step">The sample time, or the step of the hold; 0 in continuous time.</param>
/// <param name="fineness">A factor on the order of each approximant.</param>
internal sealed class Delays(double step, int fineness)
{
    /// <summary>The miss of a whole number of samples, for its size, that is rounding in a file.</summary>
    private const double Rounding = 1e-6;

    private readonly SortedSet<int> _orders = [];

    /// <summary>How the dead times were approximated; null if none was.</summary>
    public string? Note => _orders.Count == 0 ? null
        : $"Each dead time is a Padé approximant of order {_orders.Min}{(_orders.Count > 1 ? $" to {_orders.Max}" : "")}, "
            + "whose poles are among those listed. J is checked to 1e-3 against a finer one.";

    /// <summary>The delay of a model at its full size: a row, or beside num one for each output.</summary>
    public static Matrix<double> Expanded(Matrix<double> delay, Sizes sizes) =>
        delay.RowCount == 1 && (delay.ColumnCount == 1 || delay.ColumnCount == sizes.Inputs)
            ? Matrix<double>.Build.Dense(sizes[Dimension.Delays].Size, sizes.Inputs, (_, j) => delay.At(0, j % delay.ColumnCount))
            : delay;

    /// <exception cref="InvalidProblemException">It has the wrong size, or a negative entry.</exception>
    public static Matrix<double> Checked(Matrix<double> delay, Sizes sizes)
    {
        delay = Expanded(delay, sizes);
        if ((delay.RowCount, delay.ColumnCount) != (sizes[Dimension.Delays].Size, sizes.Inputs))
        {
            throw OfKey("delay", $"is {delay.RowCount}×{delay.ColumnCount}, but the plant has {Count(sizes.Inputs, "input")}. It must be one number"
                + (sizes.IsFraction ? $", a row with one per input, or {sizes.Outputs}×{sizes.Inputs} as num is." : ", or one per input."));
        }
        MatrixChecks.RequireFinite("delay", delay);
        foreach (var (i, j, seconds) in delay.EnumerateIndexed().Where(entry => entry.Item3 < 0))
            throw OfKey(Entry("delay", i, j), $"is {Number(seconds)}. A dead time cannot be negative.");
        return delay;
    }

    /// <summary>
    /// The model with more inputs: first its own, which the cost weighs, and then those of B and D, which are the taps.
    /// A hold is exact for both, so the dead times can follow it.
    /// </summary>
    public static Model Tapped(Model model, int inputs)
    {
        int taps = model.B!.ColumnCount;
        Matrix<double>? Behind(Matrix<double>? matrix) => matrix is null ? null : Matrix<double>.Build.Dense(matrix.RowCount, inputs).Append(matrix);
        Matrix<double>? Before(Matrix<double>? matrix) => matrix?.Resize(matrix.RowCount, inputs + taps);
        Matrix<double>? r = model.C1 is null ? model.R ?? Matrix<double>.Build.DenseIdentity(inputs) : null;
        return model with
        {
            B = Behind(model.B),
            D = Behind(model.D),
            R = r?.Resize(inputs + taps, inputs + taps),
            N = Before(model.N),
            D1 = Before(model.D1),
        };
    }

    /// <summary>Feeds the taps of a plant that was <see cref="Tapped"/> from its own inputs.</summary>
    public Plant Connected(Plant plant, IReadOnlyList<Tap> taps)
    {
        int m = plant.Inputs - taps.Count;
        StateSpace PathOf(int input) => new(
            plant.A, StateSpace.Part(plant.B, 0, plant.States, input, 1), plant.C,
            Matrix<double>.Build.Dense(plant.Outputs, 1, (i, _) => plant.D?.At(i, input) ?? 0));
        RequireRoom(plant.States, taps.Select(tap => tap.Seconds));
        List<(StateSpace, int, int)> parts =
        [
            .. Enumerable.Range(0, m).Select(input => (StateSpace.Gain(1), input, input)),
            .. taps.Select((tap, i) => (Of(tap.Seconds, PathOf(m + i)), m + i, tap.Input)),
        ];
        return InputFilter.Apply(plant, StateSpace.Joined(parts, m, plant.Inputs));
    }

    /// <summary>The dead time in front of a path with one input.</summary>
    public StateSpace Of(double seconds, StateSpace path)
    {
        if (step > 0 || seconds == 0)
            return DeadTime.Shift(Samples(seconds));
        if (!(seconds * Limits.Magnitude > 1e6))
            throw OfKey("delay", $"is {Number(seconds)} s, which is too short to compute with. Leave it out.");
        int order = fineness * DeadTime.OrderFor(path, seconds);
        _orders.Add(order);
        return DeadTime.Pade(seconds, order);
    }

    /// <exception cref="InvalidProblemException">The dead time is no whole number of samples, or too many.</exception>
    public int Samples(double seconds)
    {
        double samples = seconds == 0 ? 0 : seconds / step, whole = Math.Round(samples);
        if (whole > Limits.States)
            throw OfKey("delay", $"is {Number(whole)} samples long, and each is a state. The limit is {Count(Limits.States, "state")}.");
        return Math.Abs(samples - whole) <= Rounding * whole ? (int)whole : throw OfKey(
            "delay", $"is {Exact(seconds)} s, which is {Number(samples)} samples of {Number(step)} s. It must be a whole number of them, "
                + $"such as {Number(Math.Floor(samples) * step)} or {Number(Math.Ceiling(samples) * step)} s.");
    }

    /// <summary>Refuses dead times whose states, with those of the plant, would be too many.</summary>
    public void RequireRoom(long states, IEnumerable<double> delays)
    {
        long added = delays.Sum(seconds => step > 0 || seconds == 0 ? Samples(seconds) : (long)fineness * DeadTime.HighestOrder);
        SizeCheck.RequireRoom(added > states ? "delay" : "den", states + added);
    }
}
