namespace Gainsmith.Numerics;

/// <summary>The descent that a start runs.</summary>
public enum Method
{
    /// <summary>Newton steps, with the Hessian truncated on the free directions.</summary>
    Newton,

    /// <summary>Algorithms 1 and 2 of Cheng et al. as printed.</summary>
    NewtonFull,

    /// <summary>Their projected-gradient baseline.</summary>
    Gradient,
}
