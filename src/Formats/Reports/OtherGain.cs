using System.Collections.Concurrent;
using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Results;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Reports;

/// <summary>A gain that is shown beside the tuned one.</summary>
/// <remarks>It keeps its step responses and margins by model. Weights and limits do not change those.</remarks>
/// <param name="Label">Its name in a table: "in service".</param>
/// <param name="Phrase">Its name in a sentence: "the controller in service".</param>
/// <param name="K">The gain, in the user's sign.</param>
internal record OtherGain(string Label, string Phrase, Matrix<double> K)
{
    public ConcurrentDictionary<int, StepResponse[]> Steps { get; } = new();

    public ConcurrentDictionary<int, ModelMargins> Margins { get; } = new();
}
