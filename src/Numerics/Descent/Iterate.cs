namespace Gainsmith.Numerics;

/// <summary>One gain on the way down.</summary>
/// <param name="J">The value that the descent minimizes there.</param>
/// <param name="GradientNorm">The norm of its gradient, in the units of the descent.</param>
/// <param name="StepLength">The multiple of the search direction that led here; 0 for the first gain.</param>
/// <param name="Trials">The gains that the line search tried.</param>
public readonly record struct Iterate(double J, double GradientNorm, double StepLength, int Trials);
