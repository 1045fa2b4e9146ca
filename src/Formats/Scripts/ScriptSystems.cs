using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Formats.Scripts.ScriptMath;

namespace Gainsmith.Formats.Scripts;

/// <summary>The functions of a script that make systems and take them apart. A system is a struct whose fields are keys.</summary>
internal sealed class ScriptSystems(ScriptMath math)
{
    private static readonly Dictionary<string, string> Properties = new(StringComparer.OrdinalIgnoreCase)
    {
        ["A"] = "A",
        ["B"] = "B",
        ["C"] = "C",
        ["D"] = "D",
        ["E"] = "E",
        ["Ts"] = "Ts",
        ["num"] = "num",
        ["Numerator"] = "num",
        ["den"] = "den",
        ["Denominator"] = "den",
        ["StateName"] = "states",
        ["InputName"] = "inputs",
        ["OutputName"] = "outputs",
        [ScriptDelays.AtInputs] = ScriptDelays.AtInputs,
        [ScriptDelays.AtOutputs] = ScriptDelays.AtOutputs,
        [ScriptDelays.Between] = ScriptDelays.Between,
    };

    private static readonly HashSet<string> Remarks = new(StringComparer.OrdinalIgnoreCase) { "Name", "Notes", "StateUnit", "InputUnit", "OutputUnit" };

    // The sample time of each state matrix that a hold made, since dlqr is not told.
    private readonly Dictionary<Numbers, double> _steps = new(ReferenceEqualityComparer.Instance);

    public ScriptFractions Fractions { get; } = new(math);

    /// <summary>The field that a property stands for. Those of a system are in any case.</summary>
    public static string PartName(Value? owner, string name) => owner is Mapping { MadeBy: not null } ? Properties.GetValueOrDefault(name, name) : name;

    public static Field? Part(Mapping system, string name) => system.Fields.FirstOrDefault(field => field.Name == name);

    /// <summary>The value of a field, which may be <see cref="Unreadable"/>; null where there is none. A system gives a lone zero D its size.</summary>
    public Value? Member(Mapping owner, string name) => Part(owner, name)?.Glimpse() switch
    {
        null or Numbers { Count: 1, Entries: [0] } when name == "D" && owner.MadeBy is not null
            && Part(owner, "C")?.Peek() is Numbers c && Part(owner, "B")?.Peek() is Numbers b => math.Zeros(c.Rows, b.Columns),
        null when name == "Ts" && owner.MadeBy is not null => Numbers.Scalar(0),
        var value => value,
    };

    public double? StepOf(Value stateMatrix) => stateMatrix is Numbers a && _steps.TryGetValue(a, out double step) ? step : null;

    /// <summary>The outputs of a call; null where it is none of these.</summary>
    public Value[]? Call(string name, List<Value> arguments) => (name, arguments) switch
    {
        ("ss", [Mapping { MadeBy: not null } system]) => [system],
        ("ss", { Count: >= 4 }) => [StateSpace(["A", "B", "C", "D", "Ts"], arguments)],
        ("dss", { Count: >= 5 }) => [StateSpace(["A", "B", "C", "D", "E", "Ts"], arguments)],
        ("tf", [Words { Text: "s" }]) => [Fractions.ToValue(new([1, 0], [1], 0))],
        ("tf", [Words { Text: "z" }, Numbers step]) => [Fractions.ToValue(new([1, 0], [1], math.Scalar(step)))],
        ("tf", [Numbers { Rows: 1 } num, Numbers { Rows: 1 } den, .. var rest]) => [TransferFunction(num, den, rest)],
        ("exp", [Mapping { MadeBy: "tf" } exponent]) => [Fractions.DeadTime(exponent)],
        ("get", [Mapping { MadeBy: "ss" or "c2d" } system, Words part]) when Member(
            system, PartName(system, part.Text)) is { } value => [value],
        ("conv", [Numbers { Rows: 1 } a, Numbers { Rows: 1 } b]) when Fractions.Product(a.Entries, b.Entries) is var product => [new Numbers(1, product.Length, product)],
        ("tf2ss", [Numbers { Rows: 1 } num, Numbers { Rows: 1 } den]) => Fractions.Realized(new(num.Entries, den.Entries, 0)),
        ("tfdata", [Mapping { MadeBy: "tf" } system, Words { Text: "v" }]) when Fractions.Of(system) is var f && f.Num.Length <= f.Den.Length =>
            [new Numbers(1, f.Den.Length, [.. new double[f.Den.Length - f.Num.Length], .. f.Num]), new Numbers(1, f.Den.Length, f.Den)],
        ("ssdata", [Mapping system]) => [.. Explicit(system), Numbers.Scalar(Step(system))],
        ("c2d", [Mapping system, Numbers step, .. var method]) when IsHold(method) => [Held(system, math.Scalar(step))],
        ("c2d", [Numbers a, Numbers b, Numbers step]) => Held(a, b, math.Scalar(step)),
        ("c2dm", [Numbers a, Numbers b, var c, var d, Numbers step, .. var method]) when IsHold(method) => [.. Held(a, b, math.Scalar(step)), c, d],
        _ => null,
    };

    public Numbers Exponential(Numbers a) => Held(a, math.Zeros(a.Rows, 1), 1, keepsStep: false)[0];

    public double Step(Mapping system) => Part(system, "Ts") is { } step ? math.Scalar(step.Value) : 0;

    /// <summary>A plant and its cost under a zero-order hold.</summary>
    public Plant Hold(Numbers a, Numbers b, (Numbers Q, Numbers R, Numbers N)? weights, double step)
    {
        var (n, m) = (a.Rows, b.Columns);
        var (q, r, cross) = weights ?? (math.Zeros(n, n), math.Zeros(m, m), math.Zeros(n, m));
        bool Fits(Numbers matrix, int rows, int columns) => (matrix.Rows, matrix.Columns) == (rows, columns) && matrix.Entries.All(x => Math.Abs(x) <= Limits.Magnitude);
        if (n * m == 0 || !(Fits(a, n, n) && Fits(b, n, m) && Fits(q, n, n) && Fits(r, m, m) && Fits(cross, n, m) && step is > 0 and < 1e100))
            throw math.Error("the matrices of a hold do not fit, or its step is not positive.");
        math.Work(100 * Math.Pow(n + m + 10, 3), n, n + m);
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(n);
        return ZeroOrderHold.Apply(new(Wrap(a), Wrap(b), identity, Wrap(q), Wrap(r), Wrap(cross), identity, Sampled: false), step);
    }

    private static bool IsHold(List<Value> method) => method is [] || (method is [Words words] && words.Text.Equals("zoh", StringComparison.OrdinalIgnoreCase));

    private Mapping StateSpace(string[] names, List<Value> arguments)
    {
        int positional = Math.Min(names.Length, arguments.TakeWhile(argument => argument is not Words).Count());
        List<Field> parts = [.. names.Zip(arguments[..positional], (name, value) => new Field(name, math.Place, value))];
        if (positional < 4)
            throw math.Error("a system needs the four matrices A, B, C and D.");

        var system = new Mapping(WithProperties(parts, arguments[positional..])) { MadeBy = "ss" };
        if (arguments[0] is Numbers a && Part(system, "Ts")?.Peek() is Numbers { Entries: [> 0 and var step] })
            _steps[a] = step;
        return system;
    }

    private Mapping TransferFunction(Numbers num, Numbers den, List<Value> rest)
    {
        Mapping system = Fractions.ToValue(new(num.Entries, den.Entries, rest is [Numbers step, ..] ? math.Scalar(step) : 0));
        return system with { Fields = WithProperties([.. system.Fields], rest is [Numbers, ..] ? rest[1..] : rest) };
    }

    private List<Field> WithProperties(List<Field> parts, List<Value> pairs)
    {
        foreach (Value[] pair in pairs.Chunk(2).Where(pair => pair is not [Words label, _] || !Remarks.Contains(label.Text)))
        {
            if (pair is not [Words name, var value] || !Properties.TryGetValue(name.Text, out string? key))
                throw math.Error("a property of a system in it is not understood.");
            parts = [.. parts.Where(part => part.Name != key), new(key, math.Place, value)];
        }
        return parts;
    }

    /// <summary>A, B, C and D without E. A part that is unknown stays so.</summary>
    private Value[] Explicit(Mapping system)
    {
        if (system.MadeBy == "tf")
            throw math.Error("the states of a transfer function are MATLAB's own choice. Write its matrices out, or use tf2ss.");
        Value[] parts = [.. SystemParts.Names[..4].Select(name => Member(system, name) ?? throw math.Error($"the system has no {name}."))];
        if (Part(system, "E")?.Value is Numbers { Count: > 0 } e)
            (parts[0], parts[1]) = (math.Solve(e, math.Matrix(parts[0])), math.Solve(e, math.Matrix(parts[1])));
        return parts;
    }

    private Numbers[] Held(Numbers a, Numbers b, double step, bool keepsStep = true)
    {
        Plant plant = Hold(a, b, null, step);
        Numbers[] held = [Unwrap(plant.A), Unwrap(plant.B)];
        if (keepsStep)
            _steps[held[0]] = step;
        return held;
    }

    private Mapping Held(Mapping system, double step)
    {
        if (Step(system) != 0 || ScriptDelays.Has(system))
            throw math.Error("c2d is understood only for a continuous system without a delay.");
        if (system.MadeBy == "tf" && Fractions.Realized(Fractions.Of(system)) is [var a, var b, var c, var d] && Held(a, b, step) is var loop)
            return Fractions.ToValue(Fractions.OfSystem(loop[0], loop[1], c, d[0, 0], step));
        Value[] parts = Explicit(system);
        Numbers Known(Value part) => math.Matrix(new Field("", math.Place, part).Value);
        Numbers[] held = Held(Known(parts[0]), Known(parts[1]), step);
        return new(
        [
            new("A", math.Place, held[0]), new("B", math.Place, held[1]), new("Ts", math.Place, Numbers.Scalar(step)),
            .. system.Fields.Where(field => field.Name is not ("A" or "B" or "E" or "Ts")),
        ])
        { MadeBy = "c2d" };
    }
}
