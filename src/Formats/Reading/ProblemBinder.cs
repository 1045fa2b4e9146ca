using Gainsmith.Formats.Documents;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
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
        Controller? controller = ControllerField.In(fields, budget);
        var basis = ModelBinder.Of(fields, budget);
        var listed = fields.TryGetValue("models", out var models)
            ? models.AsMappings().Select(model => Listed(model.Name, model.Mapping, basis, controller)).ToList()
            : [];

        // A base that is no whole plant takes its sizes from the first model.
        var sizes = listed.Count == 0 || basis.Missing is null ? Measure(basis, controller, "") : listed[0].Sizes;

        // A number or a vector of the base expands differently in a model of another size.
        listed = [.. listed.Select(model => model.Sizes == sizes ? model : model with { Matrices = model.Matrices.Over(basis, written => written.IsVector) })];
        budget.Check(basis.Bytes(sizes) + listed.Sum(model => model.Matrices.Bytes(model.Sizes)), file, "the problem at its full size");

        Sizes first = listed.Count > 0 ? listed[0].Sizes : sizes;
        if (controller is not null)
            ControllerField.RequireFit(fields["controller"], first);
        Model problem = basis.Bind(new Problem { Name = defaultName, Controller = controller }, sizes);
        return (Problem)WithOtherKeys(problem, fields, first) with { Models = [.. listed.Select(model => model.Matrices.Bind(model.Labels, model.Sizes))] };
    }

    /// <summary>Sets every key but the matrices of the plant, and the list of models.</summary>
    private Model WithOtherKeys(Model model, Dictionary<string, Field> fields, Sizes sizes)
    {
        foreach (Key key in Keys.All.Append(Keys.Weight))
        {
            model = !fields.TryGetValue(key.Name, out var field) ? model : key switch
            {
                MatrixKey { Shorthand: Shorthand.Mask } mask when IsWord(field) => mask.Set(model, DiagonalMask(field, sizes)),
                MatrixKey { PerModel: false } matrix => matrix.Set(model, MatrixOf(field).As(matrix, sizes)),
                NamesKey names => names.Set(model, field.AsNames(sizes[names.Count].Size)),
                ChoiceKey choice => choice.Set(model, field.AsChoice(choice.Words)),
                LimitKey limit => limit.Set(model, field.AsNumber(budget)),
                Key<double> number => number.Set(model, field.AsNumber(budget)),
                Key<string?> text when field.AsText().Trim() is { Length: > 0 } label => text.Set(model, label),
                Key<IReadOnlyList<Equality>> list =>
                    list.Set(model, [.. field.AsMappings()
                        .Select(item => Constraint(field, item.Name, item.Mapping, sizes.Layout.Rows, sizes.Layout.Columns))]),
                _ => model,
            };
        }
        return model;
    }

    private static bool IsWord(Field field) =>
        field.Value is Words words && words.Text.Trim().All(char.IsLetter) && !bool.TryParse(words.Text, out _);

    private static Dictionary<string, Field> WithoutEmpty(IReadOnlyDictionary<string, Field> fields, string prefix) =>
        fields.Keys.Where(key => !fields[key].IsEmpty()).ToDictionary(key => key, key => fields[key] with { Name = prefix + fields[key].Name });

    private static Dictionary<string, Field> Members(KeyNames keys, string name, IEnumerable<Field> fields) =>
        WithoutEmpty(keys.Match(fields, $" in {UserText.Plain(name)}"), name + ".");

    private ListedModel Listed(string name, Mapping mapping, ModelBinder basis, Controller? controller)
    {
        budget.Spend(8 * Budget.NodeBytes, file, name);
        var fields = Members(KeyNames.Model, name, FieldSelection.Without(mapping.Fields, ignored));
        var own = ModelBinder.Of(fields, budget);
        var sizes = Measure(own.Over(basis, _ => true), controller, $" from {UserText.Plain(name)} and from the top level");
        return new(WithOtherKeys(new Model(), fields, sizes), own, sizes);
    }

    private Sizes Measure(ModelBinder plant, Controller? controller, string where) => plant.Missing switch
    {
        null => plant.Measure() with { Controller = controller },
        var key when plant.IsFraction => throw file.KeyError(key, $"is missing{where}. A transfer function needs both num and den, and stands instead of A and B."),
        var key => throw file.KeyError(
            key,
            $"is missing{where}. A problem needs at least A and B.",
            flagAdvice: "--map A=Asys,B=Bsys takes them from other names."),
    };

    private MatrixField MatrixOf(Field field) => new(field, budget);

    private Matrix<double> DiagonalMask(Field field, Sizes sizes)
    {
        if (!field.AsText().Trim().Equals("diagonal", StringComparison.OrdinalIgnoreCase))
            throw field.Error($"is {UserText.Quoted(field.AsText())}, but must be 'diagonal' or a matrix of 0 and 1.");
        if (sizes.Layout is { Order: > 0 } layout)
        {
            throw field.Error("is 'diagonal', which does not say which loop each state of the controller belongs to. "
                + $"Give a {layout.Rows}×{layout.Columns} mask for K = [Dc Cc; Bc Ac].");
        }
        var (m, q) = (sizes.Inputs, sizes.Outputs);
        var mask = Matrix<double>.Build.Dense(m, q, budget.Allocate(m, q, field.Place, field.Name));
        for (int i = 0; i < Math.Min(m, q); i++)
            mask[i, i] = 1;
        return mask;
    }

    private Equality Constraint(Field list, string name, Mapping mapping, int m, int q)
    {
        var fields = Members(KeyNames.Constraint, name, mapping.Fields);
        Field Required(string key) => fields.GetValueOrDefault(key) ?? throw (list with { Name = name }).Error($"has no '{key}'.");
        List<EqualityTerm> terms = [.. Required("terms").AsMappings().Select(term => Term(Members(KeyNames.Term, term.Name, term.Mapping.Fields), m, q))];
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
