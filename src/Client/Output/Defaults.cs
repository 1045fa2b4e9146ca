using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Client.Output;

/// <summary>The defaults that a problem takes, from the table of keys.</summary>
internal static class Defaults
{
    /// <summary>Each as "Q = I".</summary>
    /// <param name="compiled">The problem.</param>
    /// <param name="isStated">Whether the top level of the file, or a flag, has a key.</param>
    public static IEnumerable<string> Taken(CompiledProblem compiled, Func<string, bool> isStated)
    {
        Model[] models = [.. Keys.ModelsOf(compiled.Original)];

        // Names change no answer, and one model has no objective to choose.
        foreach (Key key in Keys.All.Where(key => key is not NamesKey && key.Name != "name" && !isStated(key.Name)))
        {
            if (key.Name == "objective" && models.Length == 1)
                continue;
            string?[] values = Array.ConvertAll(models, model => DefaultIn(key, model, compiled));
            foreach (string value in values.OfType<string>().Distinct())
                yield return $"{key.Name} = {value}" + (values.All(other => other == value) ? "" : " in some models");
        }
    }

    /// <summary>Null where the model has the key, or no use for it.</summary>
    private static string? DefaultIn(Key key, Model model, CompiledProblem compiled)
    {
        // The headline has the law, and the default of a choice may depend on it.
        if (key is Key<Controller?> || key.Name == "norm")
            return null;
        if (key is ChoiceKey choice)
            return choice.Words[choice.Get(compiled.Problem)];
        bool IsGiven(Key other) => other.ValueOf(other.PerModel ? model : compiled.Original) is not (null or 0.0 or 0);
        if (IsGiven(key) || Keys.All.Any(other => other.OtherForm.Contains(key.Name) && IsGiven(other)))
            return null;
        if (key is not MatrixKey matrix)
            return key.DefaultText.Length == 0 || key.DefaultText.StartsWith("required", StringComparison.Ordinal) ? null : key.DefaultText;

        model = ControllerForm.WithImpliedSteps(model, compiled.Problem);
        if (key.Name is "loadStep" or "setpointStep")
            return key.IsGiven(model) ? "I" : compiled.Problem.Controller is { HasIntegral: true } ? "0" : null;

        // The states of a plant without an A are not the user's.
        bool Exists(Dimension dimension) => dimension is Dimension.Inputs or Dimension.Outputs || Sizes.Of(model)[dimension].Size > 0;
        if (!Exists(matrix.Rows) || !Exists(matrix.Columns))
            return null;
        if (model.A is null && matrix.IsSymmetric && matrix.Get(compiled.FirstModel) is { } implied)
            return implied.Equals(Matrix<double>.Build.DenseIdentity(implied.RowCount)) ? "I" : null;
        return matrix.Default is null || key.DefaultText.Length == 0 ? null
            : matrix.Shorthand == Shorthand.Mask ? key.DefaultText
            : matrix.Default(model, 0, 0) == 0 ? "0" : "I";
    }
}
