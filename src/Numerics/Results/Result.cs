using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics;

/// <summary>The best gain that a search found, or the reason why there is none.</summary>
public sealed record Result
{
    /// <summary>The name of the problem.</summary>
    public string Name { get; init; } = "";

    /// <summary>How the search ended.</summary>
    public Status Status { get; init; }

    /// <summary>What went wrong or needs care, and what to change.</summary>
    public string? Message { get; init; }

    /// <summary>The cost of <see cref="K"/>.</summary>
    public double? J { get; init; }

    /// <summary>The gain, in the convention of <see cref="Feedback"/>. It stabilizes the plant and meets every constraint.</summary>
    public Matrix<double>? K { get; init; }

    /// <summary>The controller that K stands for; null for a static gain.</summary>
    public TunedController? Controller { get; init; }

    /// <summary>The sign convention of every gain in this result.</summary>
    public Feedback Feedback { get; init; }

    /// <summary>The names of the plant's inputs, where the problem gives them.</summary>
    public IReadOnlyList<string>? Inputs { get; init; }

    /// <summary>The names of the plant's outputs, where the problem gives them.</summary>
    public IReadOnlyList<string>? Outputs { get; init; }

    /// <summary>The part of J from Q and Qy.</summary>
    public double? StateCost { get; init; }

    /// <summary>The part of J from R.</summary>
    public double? ControlCost { get; init; }

    /// <summary>
    /// A cost that no K can beat: that of the best full-state feedback, or of the LQG controller. Null where none is
    /// known.
    /// </summary>
    public double? LowerBound { get; init; }

    /// <summary>The largest real part of a closed-loop pole, in continuous time.</summary>
    public double? SpectralAbscissa { get; init; }

    /// <summary>The largest modulus of a closed-loop pole, in sampled time.</summary>
    public double? SpectralRadius { get; init; }

    /// <summary>The closed-loop poles, slowest first; with several models, those of the slowest model.</summary>
    public IReadOnlyList<Complex> Poles { get; init; } = [];

    /// <summary>The norm of dJ/dK on the directions that the constraints leave free.</summary>
    public double? GradientNorm { get; init; }

    /// <summary>The least curvature of J on those directions.</summary>
    public double? HessianMinEigenvalue { get; init; }

    /// <summary>The steps of the winning start.</summary>
    public int Iterations { get; init; }

    /// <summary>How the starts fared.</summary>
    public StartCounts Starts { get; init; } = new(0, 0, 0);

    /// <summary>The distinct minima, best first.</summary>
    public IReadOnlyList<Minimum> Minima { get; init; } = [];

    /// <summary>The cost of each of <see cref="Problem.Models"/>.</summary>
    public IReadOnlyList<ModelCost> Models { get; init; } = [];

    /// <summary>The limits that hold K back, such as <c>upper[1,3]</c> and <c>minDecayRate</c>.</summary>
    public IReadOnlyList<string> ActiveConstraints { get; init; } = [];

    /// <summary>
    /// Each limit of the problem, with its value under K or, where they were not met, under the nearest gain. Null
    /// without limits.
    /// </summary>
    public IReadOnlyList<LimitValue>? Limits { get; init; }

    /// <summary>Remarks on the search, such as a source of starts that could not be used.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>The descent of the winning start, from its first stable gain.</summary>
    public IReadOnlyList<Iterate> History { get; init; } = [];

    /// <summary>The seed of the search.</summary>
    public long Seed { get; init; }

    /// <summary>The time of the search alone.</summary>
    public double SolveSeconds { get; init; }
}

/// <summary>How a search ended.</summary>
public enum Status
{
    /// <summary>K is a local minimum.</summary>
    Converged,

    /// <summary>A limit ended the search; K is the best gain so far, if there was one.</summary>
    Stopped,

    /// <summary>J keeps falling toward the edge of stability or an infinite gain.</summary>
    NotAttained,

    /// <summary>No start found a stable gain, and none is ruled out.</summary>
    NotStabilized,

    /// <summary>No allowed gain is stable, or has a finite cost; the message names the pole or the term.</summary>
    Infeasible,

    /// <summary>The problem or the options are wrong; the message names the cause.</summary>
    Invalid,

    /// <summary>Stable gains were found, but none within the limits; the message says how near they came.</summary>
    NotMet,
}

/// <summary>A limit on the closed loop, and how a gain does on it.</summary>
/// <param name="Name">Its key, such as <c>maxSensitivity</c>.</param>
/// <param name="Limit">What the problem asks.</param>
/// <param name="Value">What the gain has, in the worst model. A gain margin may be infinite.</param>
/// <param name="Active">Whether the gain is at the limit.</param>
public sealed record LimitValue(string Name, double Limit, double Value, bool Active);

/// <summary>A local minimum.</summary>
/// <param name="J">Its cost.</param>
/// <param name="K">Its gain.</param>
/// <param name="Count">The starts that ended there.</param>
/// <param name="Source">The source of the first of them.</param>
/// <param name="Sources">The count by source.</param>
public sealed record Minimum(double J, Matrix<double> K, int Count, StartSource Source, IReadOnlyDictionary<StartSource, int> Sources);

/// <summary>How one model does under the shared gain.</summary>
/// <param name="Name">The name of the model.</param>
/// <param name="J">Its cost, unweighted.</param>
/// <param name="SlowestPole">Its slowest closed-loop pole.</param>
public sealed record ModelCost(string Name, double J, Complex SlowestPole);
