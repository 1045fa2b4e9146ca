using Gainsmith.Formats.Documents;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;

namespace Gainsmith.Formats.Reading;

/// <summary>Binds a problem for --full-state: every model has C = I and D = 0, and the cost that it had before.</summary>
internal sealed class FullState(Place file, ReadOptions options, Budget budget)
{
    /// <summary>The keys that describe the outputs of the file. Only for a Qy do they have to be readable.</summary>
    public static readonly string[] Dropped = ["C", "D", "outputs", "Qy"];

    /// <summary>The keys that no longer hold what the file gave them.</summary>
    public HashSet<string> Rewritten { get; } = ["C", "D"];

    public Problem Bind(Dictionary<string, Field> fields, string defaultName)
    {
        var given = Given(fields);
        if (given.Any(pair => ChangesOutputs(pair.Key, pair.Field)))
            RefuseKeysOfOutputs(given);

        var kept = fields.Where(pair => !Dropped.Contains(pair.Key)).ToDictionary();
        var problem = new ProblemBinder(file, [.. options.Ignore, .. Dropped], budget).Bind(kept, defaultName);
        if (Keys.ModelsOf(problem).Any(model => model.A is null))
            throw file.Error("--full-state needs a plant with A and B. The states of a transfer function have no meaning.");
        if (!given.Any(pair => pair.Key == "Qy"))
            return problem;

        var plants = fields.Where(pair => Keys.Named(pair.Key).PerModel || pair.Key == "models").ToDictionary();
        Model[] measured = [.. Keys.ModelsOf(new ProblemBinder(file, options.Ignore, budget).Bind(plants, defaultName))];
        return problem.Models.Count == 0
            ? (Problem)WithCostOf(measured[0], problem)
            : problem with { Models = [.. measured.Zip(problem.Models, WithCostOf)] };
    }

    /// <summary>The fields of the top level and of each model, but for the empty ones.</summary>
    private List<(string Key, Field Field)> Given(Dictionary<string, Field> fields)
    {
        List<(string Key, Field Field)> given = [.. fields.Select(pair => (pair.Key, pair.Value))];
        if (fields.TryGetValue("models", out var models) && !models.IsEmpty())
        {
            foreach (var (name, model) in models.AsMappings())
            {
                var members = KeyNames.Model.Match(FieldSelection.Without(model.Fields, options.Ignore), $" in {UserText.Plain(name)}");
                given.AddRange(members.Where(pair => pair.Key != Keys.Weight.Name).Select(pair => (pair.Key, pair.Value)));
            }
        }
        return given.FindAll(pair => pair.Field.Peek() is null || !pair.Field.IsEmpty());
    }

    private bool ChangesOutputs(string key, Field field) =>
        (key == "C" && !Holds(field, numbers => numbers.IsIdentity())) || (key == "D" && !Holds(field, IsZero));

    // The file of --with may be written for the states, and is held to their number.
    private void RefuseKeysOfOutputs(List<(string Key, Field Field)> given)
    {
        bool IsOfOutputs(string key, Field field) => Keys.Named(key) switch
        {
            MatrixKey { ZeroIsAbsent: true } when Holds(field, IsZero) => false,
            MatrixKey { Shorthand: Shorthand.Fill } when Holds(field, numbers => numbers.Rank == 0) => false,
            MatrixKey matrix => matrix.Rows == Dimension.Outputs
                || matrix.Columns is Dimension.Outputs or Dimension.GainColumns or Dimension.Integrators,
            Key<Controller?> => ControllerField.Read(field, budget).Integrate is not null,
            var other => other is Key<IReadOnlyList<Equality>>,
        };

        var bound = given.FindAll(pair => !Dropped.Contains(pair.Key) && !IsFromSecondFile(pair.Field) && IsOfOutputs(pair.Key, pair.Field));
        if (bound.Count == 0)
            return;
        string[] names = [.. bound.Select(pair => UserText.Plain(pair.Field.Name)).Distinct()];
        bool isMapped = bound.Any(pair => options.Map.Keys.Any(key => KeyNames.Problem.Find(key) == pair.Key));
        throw bound[0].Field.Place.Error(
            $"{Wording.Listed(names)} {(names.Length == 1 ? "is" : "are")} written for the outputs y = C x + D u, which --full-state replaces by the states. "
            + (isMapped ? "Leave out --full-state, or take them out of --map." : $"Leave out --full-state, or add --ignore {string.Join(',', names)}."));

        bool IsFromSecondFile(Field field) => options.With is { } with && field.Place.File == with
            && !given.Any(pair => pair.Key is "C" or "D" && pair.Field.Place.File == with);
    }

    private static bool IsZero(Numbers numbers) => Array.TrueForAll(numbers.Entries, entry => entry == 0);

    private bool Holds(Field field, Func<Numbers, bool> test)
    {
        try
        {
            return test(field.AsNumbers(budget));
        }
        catch (InvalidProblemException)
        {
            return false;
        }
    }

    /// <summary>Adds <c>(Cx + Du)ᵀQy(Cx + Du)</c> to the weights, in the form that they have.</summary>
    private Model WithCostOf(Model measured, Model model)
    {
        if (measured.Qy is null)
            return model;
        try
        {
            measured = ModelCheck.Checked(measured with { Noise = null, D21 = null, Outputs = null, SetpointStep = null });
        }
        catch (InvalidProblemException fault)
        {
            throw file.Error($"--full-state keeps the cost of Qy, but {FaultList.Statement(fault)}", fault);
        }

        var sizes = Sizes.Of(measured);
        Matrix<double> Value(string key) => Keys.Matrix(key)!.ValueIn(measured, sizes)!;
        var (c, d, qy) = (Value("C"), Value("D"), Value("Qy"));
        Rewritten.UnionWith(Vectors.IsZero(d) ? ["Qy", "Q", "C1"] : ["Qy", "Q", "C1", "R", "N", "D1"]);
        if (measured.C1 is { } c1)
        {
            var parts = qy.Evd(Symmetricity.Symmetric);
            var root = Multiply(parts.D.Map(value => Math.Sqrt(Math.Max(value, 0))), parts.EigenVectors.Transpose());
            var d11 = measured.D11?.Stack(Matrix<double>.Build.Dense(sizes.Outputs, sizes.Disturbances));
            return model with { C1 = c1.Stack(Multiply(root, c)), D1 = Value("D1").Stack(Multiply(root, d)), D11 = d11 ?? model.D11 };
        }

        Matrix<double> Weighted(Matrix<double> left, Matrix<double> right) => MultiplyTransposed(left, Multiply(qy, right));
        model = model with { Q = Value("Q") + SymmetricPart(Weighted(c, c)) };
        return Vectors.IsZero(d) ? model : model with { N = Value("N") + Weighted(c, d), R = Value("R") + SymmetricPart(Weighted(d, d)) };
    }
}
