using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Reading;
using Gainsmith.Formats.Text;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats;

/// <summary>Reads the file of --gain.</summary>
internal static class GainFiles
{
    /// <summary>The gain in the sign convention of the problem. Of several results, it is the one with the problem's name.</summary>
    /// <exception cref="InvalidProblemException">The file holds no gain for this problem.</exception>
    public static Matrix<double> Read(string path, Problem problem, ReadOptions options, double? holdStep = null)
    {
        var gains = StoredGains.Read(path, options);
        var named = gains.Count == 1 ? gains : gains.FindAll(gain => gain.Name == problem.Name);
        return named is [var only] ? only.For(problem, holdStep) : throw InputFile.PlaceOf(path).Error(
            $"it holds {gains.Count} results, and {named.Count} of them have the name {UserText.Quoted(problem.Name ?? "")}. It needs exactly one.");
    }
}
