using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Systems;

namespace Gainsmith.Formats.Scripts;

/// <summary>Puts the problem of a design call as keys.</summary>
internal sealed class DesignProblem
{
    private readonly Dictionary<string, Field> _keys = [];
    private readonly DesignCall _call;
    private readonly ScriptSystems _systems;
    private readonly ScriptMath _math;

    /// <exception cref="InvalidProblemException">The plant or a weight is unknown. The measurement may be, and stay so.</exception>
    public DesignProblem(DesignCall call, Script script)
    {
        (_call, _systems, _math) = (call, script.Run.Systems, script.Run.Math);
        (_math.Place, _math.Target) = (call.Place, $"the call of {call.Function}");
        string[] keys = call.Keys() ?? throw _math.Error($"it has {call.Arguments.Count} arguments, which fits none of its forms.");
        foreach (var (key, argument) in keys.Zip(call.Arguments))
            Set(key, argument.Value, $"{UserText.Plain(argument.Text)} in the call of {call.Function}");
        if (_keys.Remove("sys", out var system))
            Open(system.Value as Mapping ?? throw _math.Error("its first argument is no system."), UserText.Plain(call.Arguments[0].Text));
        foreach (string key in (string[])["A", "B", "Q", "R", "N", "E", "Ts"])
        {
            if (_keys.ContainsKey(key) && (Matrix(key).Count == 0 || (key == "Ts" && call.Function != "lqrd" && Step == 0)))
                _keys.Remove(key);
        }
        if (!_keys.ContainsKey("A") || !_keys.ContainsKey("B") || !_keys.ContainsKey("Q") || !_keys.ContainsKey("R"))
            throw _math.Error("one of A, B, Q and R is missing or empty.");
        if (Step < 0 || (call.Function == "dlqr" && Step == 0))
            Set("Ts", Numbers.Scalar(_systems.StepOf(Matrix("A")) ?? 1), _systems.StepOf(Matrix("A")) is null ? $"{call.Function}, which states no step" : "the system that A is from");

        if (call.Function == "lqry")
            WeighOutputs();
        else if (call.Function == "lqi")
            AddIntegrators();
        else if (call.Function == "lqrd")
            Hold();
        if (!_keys.ContainsKey("C") && !TryMeasure(call.C, call.D))
            TryMeasure(script.Variables.Named("C") is { } last && last.Peek() is not null ? last : null, script.Variables.Named("D"));
    }

    public IReadOnlyCollection<Field> Fields => _keys.Values;

    /// <summary>Whether the states are a realization of a transfer function, which need not be MATLAB's.</summary>
    public bool HasOwnStates { get; private set; }

    private double Step => _keys.TryGetValue("Ts", out var step) ? _math.Scalar(step.Value) : 0;

    /// <summary>Whether the plant, the weights and the sampling are the same.</summary>
    public bool IsSame(DesignProblem other) => Array.TrueForAll(["A", "B", "Q", "R", "N", "E", "Ts"], key => _keys.ContainsKey(key)
        ? other._keys.ContainsKey(key) && Matrix(key).Rows == other.Matrix(key).Rows && Matrix(key).Entries.AsSpan().SequenceEqual(other.Matrix(key).Entries)
        : !other._keys.ContainsKey(key));

    private void Set(string key, Value value, string? origin = null) =>
        _keys[key] = new(key, _call.Place, value) { Origin = origin ?? $"what {_call.Function} makes of its arguments" };

    private Numbers Matrix(string key) => _math.Matrix(_keys.GetValueOrDefault(key)?.Value ?? throw _math.Error($"its system has no {key}."));

    /// <summary>A number stands for a multiple of I, or for zeros.</summary>
    private Numbers Sized(string key, int rows, int columns) => !_keys.ContainsKey(key) ? _math.Zeros(rows, columns)
        : Matrix(key) is { Count: 1 } number && (rows == columns || number[0, 0] == 0) ? Product(number, _math.Identity(rows, columns))
        : (Matrix(key).Rows, Matrix(key).Columns) == (rows, columns) ? Matrix(key)
        : throw _math.Error($"its {key} is {Matrix(key).Rows}×{Matrix(key).Columns}, but must be {rows}×{columns}.");

    private Numbers Product(params Numbers[] factors) => factors.Aggregate((a, b) => _math.Apply("*", a, b));

    private Numbers Sum(params Numbers[] terms) => terms.Aggregate((a, b) => _math.Apply("+", a, b));

    private void Open(Mapping system, string name)
    {
        if (ScriptDelays.Has(system))
            throw _math.Error("its system has a delay. Remove the call, and the system is read with its delay.");
        HasOwnStates = system.MadeBy == "tf";
        if (HasOwnStates && _call.Function != "lqry")
            throw _math.Error("its Q weighs the states of a transfer function, which are MATLAB's own choice.");
        if (HasOwnStates)
        {
            foreach (var (key, matrix) in SystemParts.Names.Zip(_systems.Fractions.Realized(_systems.Fractions.Of(system))))
                Set(key, matrix, $"a realization of {name}");
        }
        foreach (Field part in system.Fields.Where(part => part.Name is "A" or "B" or "C" or "D" or "E" or "Ts" or "states" or "inputs" or "outputs"))
        {
            if (part.Name.Length <= 2 || part.Peek() is not null)
                Set(part.Name, part.Glimpse(), $"{name} in the call of {_call.Function}");
        }
    }

    /// <summary>The cost is <c>yᵀQy + uᵀRu + 2yᵀNu</c>, with y = Cx + Du.</summary>
    private void WeighOutputs()
    {
        Numbers c = Matrix("C");
        var (q, m) = (c.Rows, Matrix("B").Columns);
        Numbers d = Sized("D", q, m), weight = Sized("Q", q, q), cross = Sized("N", q, m), mixed = Product(_math.Transpose(d), cross);
        Set("Q", Product(_math.Transpose(c), weight, c));
        Set("R", Sum(Sized("R", m, m), Product(_math.Transpose(d), weight, d), mixed, _math.Transpose(mixed)));
        Set("N", Product(_math.Transpose(c), Sum(Product(weight, d), cross)));
    }

    /// <summary>The new states integrate −y, when sampled by Euler's forward rule. They are measured beside y.</summary>
    private void AddIntegrators()
    {
        Numbers a = Matrix("A"), b = Matrix("B"), c = Matrix("C"), d = Sized("D", c.Rows, b.Columns);
        int q = c.Rows;
        Numbers factor = Numbers.Scalar(Step > 0 ? -Step : -1), identity = _math.Identity(q, q);
        Numbers Stack(Numbers top, Numbers bottom) => _math.Join([top, bottom], across: false);
        Numbers held = Stack(_math.Zeros(a.Rows, q), Step > 0 ? identity : _math.Zeros(q, q));
        Set("A", _math.Join([Stack(a, Product(factor, c)), held], across: true));
        Set("B", Stack(b, Product(factor, d)));
        Set("C", _math.Arrange([c, identity], down: true, across: true));
        Set("D", Stack(d, _math.Zeros(q, b.Columns)));
        if (_keys.ContainsKey("E"))
            Set("E", _math.Arrange([Matrix("E"), identity], down: true, across: true));
        _keys.Remove("states");
        _keys.Remove("outputs");
    }

    private void Hold()
    {
        var (n, m) = (Matrix("A").Rows, Matrix("B").Columns);
        Plant held = _systems.Hold(Matrix("A"), Matrix("B"), (Sized("Q", n, n), Sized("R", m, m), Sized("N", n, m)), Step);
        foreach (var (key, matrix) in ((string[])["A", "B", "Q", "R", "N"]).Zip([held.A, held.B, held.Q, held.R, held.N]))
            Set(key, ScriptMath.Unwrap(matrix));
    }

    private bool TryMeasure(Field? c, Field? d)
    {
        if (c is null || (c.Peek() is { } known && (known is not Numbers { Rows: > 0 } matrix || matrix.Columns != Matrix("A").Rows)))
            return false;
        _keys["C"] = c;
        if (c.Peek() is Numbers sensors && d?.Peek() is Numbers direct && (direct.Rows, direct.Columns) == (sensors.Rows, Matrix("B").Columns))
            _keys["D"] = d;
        return true;
    }
}
