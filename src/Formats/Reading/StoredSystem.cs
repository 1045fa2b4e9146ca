using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Reading;

/// <summary>An ss, dss or tf object of MATLAB or Octave, as the keys of a plant.</summary>
/// <remarks>
/// MATLAB keeps the matrices, Ts and Delay in an object Data_, and the names beside it.
/// Octave keeps the matrices in the object itself, and tsam and the names in its base class lti.
/// </remarks>
internal sealed class StoredSystem
{
    private readonly string _path;
    private readonly Place _place;
    private readonly List<Field> _properties;
    private readonly List<Field> _parts = [];

    /// <param name="path">What the user calls it.</param>
    /// <param name="place">Where it stands.</param>
    /// <param name="stored">The object.</param>
    /// <exception cref="InvalidProblemException">It cannot be read, or no keys describe it.</exception>
    public StoredSystem(string path, Place place, StoredObject stored)
    {
        (_path, _place) = (path, place);
        InvalidProblemException Closed() => Error(FieldValues.WhyNotObject(path, stored));
        _properties = stored.ClassName is "ss" or "tf" && stored.Instances() is [Mapping own] ? PropertiesOf(own) : throw Closed();
        var inner = (Property("Data_", "lti")?.Peek() as StoredObject)?.Instances();
        if (inner is { Count: > 1 })
            throw Error($"is an array of {inner.Count} systems. Save one of them, such as {UserText.Plain(path)}(:,:,1).");
        _properties.InsertRange(0, inner is [Mapping data] ? PropertiesOf(data) : throw Closed());

        // -1 is a step that was left open, and Octave gives a static gain -2.
        double stated = Property("Ts", "tsam")?.Peek() is Numbers { Count: 1 } time ? time[0, 0] : throw Closed();
        double step = stated switch { -1 => 1, -2 => 0, _ => stated };
        var (outputs, inputs) = stored.ClassName == "ss" ? AddMatrices() : AddFractions();
        Add("Ts", step == 0 ? null : Numbers.Scalar(step));
        Add("delay", Delay(outputs, inputs, step == 0 ? 1 : step, isPerEntry: stored.ClassName == "tf"));
        Add("inputs", Names(inputs, "u", "InputName_", "InputName", "inname"));
        Add("outputs", Names(outputs, "y", "OutputName_", "OutputName", "outname"));
        if (stated == -1)
            Remarks.Add("is sampled at a step that it does not state, so the step is taken as 1.");
        if (TextsOf(Property("TimeUnit_", "TimeUnit")) is [{ Length: > 0 } unit and not "seconds"])
            Remarks.Add($"counts time in {UserText.Plain(unit)}, and so does every time and rate of this problem and its result.");
    }

    /// <summary>A field for each key that an object of its class can give. One that it leaves empty or zero holds nothing.</summary>
    public Mapping Parts => new(_parts);

    /// <summary>The rest of each sentence that a user should hear about it.</summary>
    public List<string> Remarks { get; } = [];

    /// <summary>Whether it is an object that may be a plant, even of a class that is not read.</summary>
    public static bool IsSystem(Value? value) =>
        value is StoredObject { ClassName: "ss" or "tf" or "zpk" or "frd" or "idss" or "idtf" or "idproc" or "idpoly" or "genss" or "uss" or "sparss" or "mechss" };

    /// <summary>Null for anything but an object that can be read.</summary>
    public static Mapping? TryOpen(string path, Place place, Value? value)
    {
        try
        {
            return value is StoredObject { ClassName: "ss" or "tf" } stored ? new StoredSystem(path, place, stored).Parts : null;
        }
        catch (InvalidProblemException)
        {
            return null;
        }
    }

    /// <summary>Whether an opened object gives this key.</summary>
    public static bool Gives(Mapping? parts, string key) => parts is not null && parts.Fields.Any(part => part.Name == key && !part.IsEmpty());

    /// <summary>Its own properties, and then the defaults of its class, which MATLAB does not save again.</summary>
    private static List<Field> PropertiesOf(Mapping instance)
    {
        var defaults = (instance.Fields.FirstOrDefault(field => field.Name.Length == 0)?.Peek() as Items)?.Values.OfType<StoredObject>().LastOrDefault();
        return [.. instance.Fields, .. (defaults?.Contents?.Peek() as Mapping)?.Fields ?? []];
    }

    private static List<string> TextsOf(Field? field)
    {
        var value = field?.Peek();
        var texts = value switch { StoredObject strings => strings.Instances(), Items cell => cell.Values, _ => [value!] };
        return [.. texts.Select(text => (text as Words)?.Text.Trim() ?? "")];
    }

    private InvalidProblemException Error(string predicate) => _place.Error($"{UserText.Plain(_path)} {predicate}");

    private InvalidProblemException Damaged(string part) => Error($"is damaged, or of a kind that is not read: its {part} cannot be made out.");

    private Field? Property(params string[] names) => _properties.Find(property => names.Contains(property.Name));

    private void Add(string key, Value? value) => _parts.Add(new(key, _place, value ?? new Nothing()) { Origin = $"{_path}.{key}" });

    /// <summary>Null for an empty one.</summary>
    private Numbers? Matrix(Field? field, string part) => field?.Value switch
    {
        Nothing or Numbers { Count: 0 } => null,
        Numbers numbers => numbers,
        _ => throw Damaged(part),
    };

    private (int Outputs, int Inputs) AddMatrices()
    {
        var a = Matrix(Property("a"), "A") ?? throw Error("has no states, so it is no plant.");
        var b = Matrix(Property("b"), "B") ?? throw Error("has no inputs, so it is no plant.");
        var c = Matrix(Property("c"), "C");
        var d = Matrix(Property("d"), "D");
        Add("A", a);
        Add("B", b);
        Add("C", c);
        Add("D", d is null || d.Entries.All(entry => entry == 0) ? null : d);
        Add("E", Matrix(Property("e"), "E"));
        Add("states", Names(a.Rows, "x", "StateName", "stname"));
        return (c?.Rows ?? 0, b.Columns);
    }

    private (int Outputs, int Inputs) AddFractions()
    {
        var (outputs, inputs) = Property("IOSize_")?.Peek() is Numbers { Count: 2 } size
            ? ((int)size.Entries[0], (int)size.Entries[1])
            : (TextsOf(Property("outname")).Count, TextsOf(Property("inname")).Count);
        foreach (string key in (string[])["num", "den"])
        {
            if (Property(key)?.Value is not Items { Values: var cell } || outputs < 1 || inputs < 1 || cell.Count != (long)outputs * inputs)
                throw Damaged(key);

            // Octave wraps each polynomial in an object.
            Numbers Polynomial(Value entry) =>
                (entry is StoredObject wrapper && wrapper.Instances() is [Mapping { Fields: [var only] }] ? only.Value : entry) is Numbers { Rows: 1, Count: > 0 } row
                    ? row
                    : throw Damaged(key);
            Items Row(int i) => new([.. Enumerable.Range(0, inputs).Select(j => Polynomial(cell[i + (j * outputs)]))]);
            Add(key, cell.Count == 1 ? Polynomial(cell[0]) : new Items([.. Enumerable.Range(0, outputs).Select(Row)]));
        }

        return (outputs, inputs);
    }

    /// <summary>The dead time from each input to each output, as one row where all outputs have the same.</summary>
    /// <param name="outputs">How many there are.</param>
    /// <param name="inputs">How many there are.</param>
    /// <param name="unit">The time of a delay of 1: a sampled object counts samples.</param>
    /// <param name="isPerEntry">Whether the keys allow each output a row of its own.</param>
    private Numbers? Delay(int outputs, int inputs, double unit, bool isPerEntry)
    {
        // Only Octave's objects have none. A place for a delay that is not known here may hold one.
        string[] places = ["Input", "Output", "IO", "Internal"];
        if (Property("Data_") is null)
            return _properties.Any(property => property.Name.Contains("delay", StringComparison.OrdinalIgnoreCase)) ? throw Damaged("delay") : null;
        if (Property("Delay")?.Value is not Mapping delays || delays.Fields.Count == 0 || delays.Fields.Any(field => !places.Contains(field.Name)))
            throw Damaged("delay");
        Numbers? Stored(string place) => delays.Fields.FirstOrDefault(field => field.Name == place) is { } field ? Matrix(field, "delay") : null;
        if (Stored("Internal") is not null)
            throw Error($"has internal delays, which no key describes. Save {(Gives(Parts, "Ts") ? "absorbDelay" : "pade")} of it instead.");
        double[]? Times(string place, long count) => Stored(place) switch
        {
            null => null,
            var times when times.Count == count && times.Entries.All(time => time >= 0) => times.Entries.Any(time => time > 0) ? times.Entries : null,
            _ => throw Damaged("delay"),
        };

        var (atInput, atOutput, between) = (Times("Input", inputs), Times("Output", outputs), Times("IO", (long)outputs * inputs));
        if ((atInput ?? atOutput ?? between) is null)
            return null;
        double Total(int i, int j) => unit * ((atInput?[j] ?? 0) + (atOutput?[i] ?? 0) + (between?[i + (j * outputs)] ?? 0));

        // A delay that all outputs share acts on the loop as it would at the inputs.
        bool isShared = (atOutput is null || atOutput.All(time => time == atOutput[0]))
            && (between is null || between.Index().All(time => time.Item == between[time.Index / outputs * outputs]));
        int rows = isShared ? 1 : isPerEntry ? outputs : throw Error(
            "has outputs with different delays, which only a transfer function can have here. Save tf of it instead.");
        return new(rows, inputs, [.. Enumerable.Range(0, rows * inputs).Select(at => Total(at % rows, at / rows))]);
    }

    /// <summary>Null where they do not tell the signals apart. A signal without a name gets the usual one.</summary>
    private Items? Names(int count, string letter, params string[] properties)
    {
        var given = TextsOf(Property(properties));
        List<string> names = [.. given.Select((name, k) => name.Length > 0 ? name : $"{letter}{k + 1}")];
        return given.Count == count && given.Any(name => name.Length > 0) && names.Distinct().Count() == count
            ? new([.. names.Select(name => new Words(name))])
            : null;
    }
}
