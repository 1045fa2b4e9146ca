using Gainsmith.Formats.Documents;
using Gainsmith.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Reading;

/// <summary>Makes a problem of fields, whatever format they came from.</summary>
/// <param name="file">The file, for errors that no one field is to blame for.</param>
/// <param name="ignored">The keys to drop from each model.</param>
/// <param name="budget">What pays for the matrices.</param>
internal sealed class ProblemBinder(Place file, IReadOnlyList<string> ignored, Budget budget)
{
    public Problem Bind(IReadOnlyDictionary<string, Field> given, string defaultName)
    {
        var fields = WithoutEmpty(given, "");
        var basis = ModelBinder.Of(fields, budget);
        var listed = fields.TryGetValue("models", out var models) ? models.AsMappings().Select(model => Listed(model.Name, model.Mapping, basis)).ToList() : [];

        // A base that is no whole plant takes its sizes from the first model.
        var sizes = listed.Count == 0 || (basis.Has("A") && basis.Has("B")) ? Measure(basis, "") : listed[0].Sizes;

        // A number or a vector of the base expands differently in a model of another size.
        listed = [.. listed.Select(model => model.Sizes == sizes ? model : model with { Matrices = model.Matrices.Over(basis, written => written.IsVector) })];
        budget.Check(basis.Bytes(sizes) + listed.Sum(model => model.Matrices.Bytes(model.Sizes)), file, "the problem at its full size");

        var (m, q) = listed.Count > 0 ? (listed[0].Sizes.Inputs, listed[0].Sizes.Outputs) : (sizes.Inputs, sizes.Outputs);
        T? Optional<T>(string key, Func<Field, T> read) => fields.TryGetValue(key, out var field) ? read(field) : default;
        return basis.Bind(new Problem(), sizes) with
        {
            Name = NameOf(fields) ?? defaultName,
            SampleTime = Optional("sampleTime", field => field.AsNumber(budget)),
            Feedback = Optional("feedback", field => field.AsChoice<Feedback>()),
            Structure = Optional("structure", field => Structure(field, m, q)),
            Fixed = Optional("fixed", field => MatrixOf(field).Sized(m, q)),
            Constraints = Optional("constraints", field => field.AsMappings().Select(item => Constraint(field, item.Name, item.Mapping, m, q)).ToList()) ?? [],
            K0 = Optional("K0", field => MatrixOf(field).Finite().Sized(m, q)),
            Lower = Optional("lower", field => MatrixOf(field).Filled(m, q)),
            Upper = Optional("upper", field => MatrixOf(field).Filled(m, q)),
            MinDecayRate = Optional("minDecayRate", field => field.AsNumber(budget)),
            Models = [.. listed.Select(model => model.Matrices.Bind(model.Labels, model.Sizes))],
            Objective = Optional("objective", field => field.AsChoice<Objective>()),
        };
    }

    private static string? NameOf(Dictionary<string, Field> fields) =>
        fields.TryGetValue("name", out var name) && !name.IsEmpty() && name.AsText().Trim() is { Length: > 0 } text ? text : null;

    private static Dictionary<string, Field> WithoutEmpty(IReadOnlyDictionary<string, Field> fields, string prefix) =>
        fields.Keys.Where(key => !fields[key].IsEmpty()).ToDictionary(key => key, key => fields[key] with { Name = prefix + fields[key].Name });

    private static Dictionary<string, Field> Members(Keys keys, string name, IEnumerable<Field> fields) =>
        WithoutEmpty(keys.Match(fields, $" in {UserText.Plain(name)}"), name + ".");

    private ListedModel Listed(string name, Mapping mapping, ModelBinder basis)
    {
        budget.Spend(8 * Budget.NodeBytes, file, name);
        var fields = Members(Keys.Model, name, FieldSelection.Without(mapping.Fields, ignored));
        var own = ModelBinder.Of(fields, budget);
        var labels = new Model { Name = NameOf(fields), Weight = fields.TryGetValue("weight", out var weight) ? weight.AsNumber(budget) : 1 };
        return new(labels, own, Measure(own.Over(basis, _ => true), $" from {UserText.Plain(name)} and from the top level"));
    }

    private Sizes Measure(ModelBinder plant, string where) => plant.Has("A") && plant.Has("B")
        ? plant.Measure()
        : throw file.Error($"{(plant.Has("A") ? "B" : "A")} is missing{where}. A problem needs at least A and B; --map A=Asys,B=Bsys takes them from other names.");

    private MatrixField MatrixOf(Field field) => new(field, budget);

    private Matrix<double> Structure(Field field, int m, int q)
    {
        if (field.Value is not Words words || !words.Text.Trim().All(char.IsLetter) || bool.TryParse(words.Text, out _))
            return MatrixOf(field).Finite().Sized(m, q);
        if (!words.Text.Trim().Equals("diagonal", StringComparison.OrdinalIgnoreCase))
            throw field.Error($"is {UserText.Quoted(words.Text)}, but must be 'diagonal' or a matrix of 0 and 1.");
        var mask = Matrix<double>.Build.Dense(m, q, budget.Allocate(m, q, field.Place, field.Name));
        for (int i = 0; i < Math.Min(m, q); i++)
            mask[i, i] = 1;
        return mask;
    }

    private Equality Constraint(Field list, string name, Mapping mapping, int m, int q)
    {
        var fields = Members(Keys.Constraint, name, mapping.Fields);
        Field Required(string key) => fields.GetValueOrDefault(key) ?? throw (list with { Name = name }).Error($"has no '{key}'.");
        List<EqualityTerm> terms = [.. Required("terms").AsMappings().Select(term => Term(Members(Keys.Term, term.Name, term.Mapping.Fields), m, q))];
        return new(terms, MatrixOf(Required("equals")).Finite().Sized(terms[0].Left?.RowCount ?? m, terms[0].Right?.ColumnCount ?? q));
    }

    private EqualityTerm Term(Dictionary<string, Field> fields, int m, int q)
    {
        MatrixField? Side(string key) => fields.TryGetValue(key, out var field) ? MatrixOf(field).Finite() : null;
        var (left, right) = (Side("left"), Side("right"));
        return new(left?.Wrap(left.WithColumns(m)), right?.Wrap(right.WithRows(q)));
    }

    private sealed record ListedModel(Model Labels, ModelBinder Matrices, Sizes Sizes);
}
