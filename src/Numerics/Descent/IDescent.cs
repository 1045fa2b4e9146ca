using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Descent;

/// <summary>Takes the parameters of a gain downhill. One thread uses it at a time.</summary>
internal interface IDescent
{
    IIterationObserver? Observer { get; set; }

    CancellationToken Stop { get; set; }

    /// <summary>Where to note each gain of the descent, if anywhere.</summary>
    List<Iterate>? History { get; set; }

    /// <summary>The value at z.</summary>
    double Value { get; }

    /// <summary>The steps of all descents so far.</summary>
    long Steps { get; }

    long Evaluations { get; }

    /// <summary>Moves z, where f must be finite, downhill. If it is stopped, z holds the best point so far.</summary>
    DescentEnd Run(IObjective f, Span<double> z, Stopping stopping);
}
