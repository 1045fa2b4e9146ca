using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Results;
using Gainsmith.Formats.Tables;
using Gainsmith.Formats.Text;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Reading;

/// <summary>A gain as a file holds it. A result without a gain has no K, and a bare matrix has no name and no sign.</summary>
internal sealed record StoredGain(string? Name, Field? K, Feedback? Feedback, Place Place)
{
    /// <summary>The kind of PID that it was tuned as, where the file says. The K of a PI has the size of that of a PD.</summary>
    public ControllerType? Type { get; init; }

    /// <summary>The step of its controller's model, where the file says; 0 in continuous time.</summary>
    public double? SampleTime { get; init; }

    /// <summary>The time constant of a PID's filter, where the file says.</summary>
    public double? Filter { get; init; }

    /// <summary>The gain at the size and in the sign convention of a problem, which may be sampled with a hold.</summary>
    public Matrix<double> For(Problem problem, double? holdStep)
    {
        GainLayout layout = Sizes.OfModels(problem).First().Layout;
        var (rows, columns) = (layout.Rows, layout.Columns);
        var field = K ?? throw Place.Error("this result has no gain.");
        if (Type is { } type && type != problem.Controller?.Type)
            throw field.Error($"is that of a {ControllerText.Name(new(type))}, but the problem has a {ControllerText.Name(problem.Controller)}.");
        RequireSameLaw(field, problem.Controller, holdStep ?? problem.SampleTime);
        var gain = new MatrixField(field, new Budget()).Finite().Sized(rows, columns);
        if (gain.RowCount != rows || gain.ColumnCount != columns)
        {
            throw field.Error($"is {gain.RowCount}×{gain.ColumnCount}, but " + (layout.HasStates
                ? $"the {ControllerText.Name(problem.Controller)} needs {rows}×{columns}: {ControllerText.Parts(layout)}."
                : $"the plant needs {rows}×{columns}: one row per input and one column per output."));
        }

        // The sign is that of u, so the rows of the controller's own states keep theirs.
        return (Feedback ?? problem.Feedback) == problem.Feedback
            ? gain
            : gain.MapIndexed((row, _, entry) => row < layout.Inputs ? 0 - entry : entry);
    }

    /// <summary>The gains of a PID mean the same at any step, but an Ac does not.</summary>
    private void RequireSameLaw(Field field, Controller? controller, double step)
    {
        static string TimeBase(double step) => step > 0 ? $"a step of {Wording.Number(step)} s" : "continuous time";
        static bool Differ(double stored, double asked) => Math.Abs(stored - asked) > 1e-9 * asked;
        if (controller is { Order: > 0 } && SampleTime is { } designed && Differ(designed, step))
        {
            throw field.Error($"is that of a controller for {TimeBase(designed)}, but the problem is for {TimeBase(step)}, "
                + "where its Ac and Bc would mean another. Give the sampling that it was designed with.");
        }
        if (controller is not null && Filter is { } filter && Differ(filter, controller.Filter))
        {
            throw field.Error($"was tuned with the filter {Wording.Number(filter)}, but the problem has "
                + $"{Wording.Number(controller.Filter)}. Give the same filter, or the bare matrix K.");
        }
    }
}

/// <summary>Finds the gains in any file that holds some: a matrix, a problem, a workspace, or whatever --out wrote.</summary>
internal static class StoredGains
{
    public static List<StoredGain> Read(string path, ReadOptions options) => Directory.Exists(path)
        ? [.. In(new DocumentReader(new Budget(), options).Read(path), new(path), options)]
        : Parse(InputFile.Read(path), InputFile.PlaceOf(path), options);

    public static List<StoredGain> Parse(ArraySegment<byte> bytes, Place file, ReadOptions options)
    {
        var reader = new DocumentReader(new Budget(), options);
        if (reader.ParseBinary(bytes, file) is { } binary)
            return [.. In(binary, file, options)];
        var utf8 = TextDecoding.ToUtf8(bytes, file, options.Notice);
        if (Path.GetExtension(file.File)?.ToUpperInvariant() == ".H")
            return [.. HeaderGains.Read(TextDecoding.ToLines(utf8), file)];
        if (DocumentReader.IsJson(utf8, file))
        {
            var gains = new List<StoredGain>();
            JsonParser.ParseEach(utf8.Span, file, (value, place) => gains.AddRange(In(value, place, options)));
            return gains;
        }

        return NamedTable.Find(TextDecoding.ToLines(utf8), file) is { } table && TableGains.AreIn(table)
            ? TableGains.Read(table)
            : [.. In(reader.ParseText(utf8, file), file, options)];
    }

    private static IEnumerable<StoredGain> In(Value value, Place place, ReadOptions options) => value switch
    {
        Mapping mapping => In(mapping, place, options),
        Items { Values: [Mapping, ..] } results => results.Values.SelectMany(result => In(result, place, options)),
        _ => [new(null, new("K", place, value), null, place)],
    };

    private static IEnumerable<StoredGain> In(Mapping mapping, Place place, ReadOptions options)
    {
        Field? Find(string name) => FieldSelection.Find(mapping, name);
        string? mapped = options.Map.FirstOrDefault(pair => FieldSelection.IsGainKey(pair.Key)).Value;

        // In a workspace, k is more likely a spring or a counter than the gain.
        var candidates = ((string[])(mapped is null ? ["K", "K0"] : [mapped])).Select(Find).OfType<Field>();
        var gain = candidates.OrderBy(field => char.IsLower(field.Name.FirstOrDefault())).FirstOrDefault() ?? throw place.Error(
            $"there is no {UserText.Plain(mapped ?? "K or K0")}, only {UserText.List(mapping.Fields.Select(field => field.Name))}. --map K=NAME takes the gain from another name.");
        var (name, feedback, controller) = (Find("name"), Find("feedback"), Find("controller"));
        if (name?.Peek() is Items { Values.Count: > 1 })
        {
            var (names, gains, signs) = (Column(name), Column(gain), Column(feedback));
            var types = controller?.Peek() is Items ? Column(controller) : [];
            Field? Gain(int k) => gains.ElementAtOrDefault(k)?.Value is Numbers padded && Unpadded(padded) is { } own
                ? new(gain.Name, gain.Place, own)
                : null;
            return names.Select((entry, k) => new StoredGain(entry.AsText(), Gain(k), Sign(signs.ElementAtOrDefault(k)), place)
            {
                Type = PidType(types.ElementAtOrDefault(k)),
                SampleTime = Figure(Find("controllerTs"), k),
            });
        }

        // A problem file that does not say has the default sign; a workspace that does not say tells nothing.
        ControllerType? type = PidType(controller);
        bool isProblem = !mapping.IsWorkspace && (Find("A") is not null || (controller is not null && Find("num") is not null));
        var sign = Sign(feedback) ?? (!isProblem ? null : type is null ? Feedback.Positive : Feedback.Negative);
        Field? OfLaw(string member) => !isProblem && controller?.Peek() is Mapping law ? FieldSelection.Find(law, member) : null;
        return
        [
            new((name?.Peek() as Words)?.Text, gain.IsEmpty() ? null : gain, sign, place)
            {
                Type = type,
                SampleTime = Figure(OfLaw("sampleTime") ?? Find("controllerTs"), 0),
                Filter = Figure(OfLaw("filter"), 0),
            },
        ];
    }

    private static double? Figure(Field? figures, int index) =>
        figures?.Peek() is Numbers numbers && index < numbers.Entries.Length && numbers.Entries[index] is >= 0 and var figure
            ? figure
            : null;

    /// <summary>Whatever else has the name controller, as a variable of a workspace may, tells nothing.</summary>
    private static ControllerType? PidType(Field? controller) => controller?.Peek() switch
    {
        Mapping members => PidType(FieldSelection.Find(members, "type")),
        Words word when ControllerField.TypeOf(word.Text) is { } type and not ControllerType.Static => type,
        _ => null,
    };

    private static Feedback? Sign(Field? feedback) => feedback is null || feedback.IsEmpty() ? null : feedback.AsFeedback();

    private static List<Field> Column(Field? list) =>
        list?.Value is Items items ? [.. items.Values.Select(value => new Field(list.Name, list.Place, value))] : [];

    /// <summary>Among several gains, one that is smaller than the largest is padded with NaN, and a missing one is all NaN.</summary>
    public static Numbers? Unpadded(Numbers padded)
    {
        var given = padded.Entries.Index().Where(entry => !double.IsNaN(entry.Item)).Select(entry => Math.DivRem(entry.Index, padded.Rows)).ToList();
        if (given.Count == 0)
            return null;
        var (rows, columns) = (given.Max(at => at.Remainder) + 1, given.Max(at => at.Quotient) + 1);
        return new(rows, columns, [.. Enumerable.Range(0, rows * columns).Select(at => padded[at % rows, at / rows])]);
    }
}
