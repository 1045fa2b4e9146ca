using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Scripts;

/// <summary>The constants and functions that a script may use.</summary>
internal sealed class ScriptFunctions(ScriptMath math, ScriptSystems systems)
{
    private static readonly Dictionary<string, double> Constants = new()
    {
        ["zeros"] = 0,
        ["false"] = 0,
        ["ones"] = 1,
        ["true"] = 1,
        ["pi"] = Math.PI,
        ["Inf"] = double.PositiveInfinity,
        ["inf"] = double.PositiveInfinity,
        ["NaN"] = double.NaN,
        ["nan"] = double.NaN,
    };

    private static readonly Dictionary<string, Func<double, double>> Transcendental = new()
    {
        ["exp"] = Math.Exp,
        ["sin"] = Math.Sin,
        ["cos"] = Math.Cos,
        ["tan"] = Math.Tan,
        ["atan"] = Math.Atan,
        ["tanh"] = Math.Tanh,
        ["sind"] = degrees => double.SinPi(degrees / 180),
        ["cosd"] = degrees => double.CosPi(degrees / 180),
        ["tand"] = degrees => double.TanPi(degrees / 180),
    };

    // These are complex for some real arguments.
    private static readonly Dictionary<string, Func<double, double>> Partial = new()
    {
        ["log"] = Math.Log,
        ["log10"] = Math.Log10,
        ["asin"] = Math.Asin,
        ["acos"] = Math.Acos,
    };

    private static readonly Dictionary<string, Func<double, double>> Entrywise = new()
    {
        ["abs"] = Math.Abs,
        ["deg2rad"] = double.DegreesToRadians,
        ["rad2deg"] = double.RadiansToDegrees,
        ["sign"] = x => x > 0 ? 1 : x < 0 ? -1 : x,
        ["floor"] = Math.Floor,
        ["ceil"] = Math.Ceiling,
        ["round"] = x => Math.Round(x, MidpointRounding.AwayFromZero),
        ["logical"] = x => x == 0 ? 0 : 1,
        ["double"] = x => x,
        ["full"] = x => x,
        ["sparse"] = x => x,
    };

    /// <summary>The outputs of a call. Only a system can do without an argument that is unknown.</summary>
    public Value[] Call(string name, List<Value> arguments, int outputs)
    {
        if (name is not ("ss" or "dss" or "struct") && arguments.OfType<Unreadable>().FirstOrDefault() is { } unknown)
            throw new InvalidProblemException(unknown.Reason);
        return systems.Call(name, arguments) ?? (name, arguments) switch
        {
            ("size", [Numbers a]) when outputs == 2 => [Numbers.Scalar(a.Rows), Numbers.Scalar(a.Columns)],
            ("deal", _) => [.. arguments.Count == 1 ? Enumerable.Repeat(arguments[0], outputs) : arguments],
            _ => [Call(name, arguments)],
        };
    }

    private static Numbers Truth(bool holds) => Numbers.Scalar(holds ? 1 : 0);

    private Value Call(string name, List<Value> arguments) => (name, arguments) switch
    {
        (_, { Count: <= 2 }) when Constants.TryGetValue(name, out double value) => Filled(Size(arguments), value),
        (_, [Numbers a]) when Entrywise.TryGetValue(name, out var function) => math.Map(a, function),
        (_, [Numbers a]) when Transcendental.TryGetValue(name, out var function) => math.Map(a, function, ScriptMath.TranscendentalCost),
        ("sqrt", [Numbers a]) => math.MapNow(a, Math.Sqrt),
        (_, [Numbers a]) when Partial.TryGetValue(name, out var function) => math.MapNow(a, function, ScriptMath.TranscendentalCost),
        ("atan2", [Numbers y, Numbers x]) => math.Entrywise(y, x, Math.Atan2, ScriptMath.TranscendentalCost),
        ("eps", []) => Numbers.Scalar(Math.BitIncrement(1) - 1),
        ("power", [Numbers a, Numbers b]) => math.Apply(".^", a, b),
        ("norm", [Numbers { IsVector: true } a]) => math.MapNow(math.Apply("*", a.AsRow(), a.AsColumn()), Math.Sqrt),
        ("mod", [Numbers a, Numbers b]) => math.Entrywise(a, b, (x, y) => y == 0 ? x : x - (Math.Floor(x / y) * y)),
        ("max" or "min", [Numbers a, Numbers b]) => math.Entrywise(a, b, name == "max" ? double.MaxNumber : double.MinNumber),
        ("sum", [Numbers { IsVector: true } a]) => math.Apply("*", a.AsRow(), Filled((a.Count, 1), 1)),
        ("horzcat" or "vertcat", _) => math.Join(arguments.ConvertAll(math.Matrix), across: name == "horzcat"),
        ("reshape", [Numbers a, .. { Count: 1 or 2 } size]) when Size(size) is var (rows, columns) && (double)rows * columns == a.Count && a.Count > 0 =>
            new Numbers((int)rows, (int)columns, a.Entries),
        ("expm", [Numbers a]) => systems.Exponential(a),
        ("isempty", [Numbers a]) => Truth(a.Count == 0),
        ("strcmp" or "strcmpi", [Words a, Words b]) => Truth(a.Text.Equals(b.Text, name == "strcmp" ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase)),
        ("eye", { Count: <= 2 }) when Size(arguments) is var (rows, columns) => math.Identity(rows, columns),
        ("diag", [Numbers a]) => Diagonal(a, 0),
        ("diag", [Numbers a, Numbers { Entries: [var offset] }]) when double.IsInteger(offset) && Math.Abs(offset) < 1e9 => Diagonal(a, (int)offset),
        ("blkdiag", [_, ..]) => math.Arrange(arguments.ConvertAll(math.Matrix), down: true, across: true),
        ("kron", [Numbers a, Numbers b]) => Kronecker(a, b),
        ("repmat", [Numbers a, .. { Count: 1 or 2 } copies]) => Kronecker(Filled(Size(copies), 1), a),
        ("inv", [Numbers a]) => math.Solve(a, math.Identity(a.Rows, a.Rows)),
        ("transpose", [Numbers a]) => math.Transpose(a),
        ("size", [Numbers a]) => new Numbers(1, 2, [a.Rows, a.Columns]),
        ("size", [Numbers a, Numbers { Entries: [1 or 2] } side]) => Numbers.Scalar(side[0, 0] == 1 ? a.Rows : a.Columns),
        ("length", [Numbers a]) => Numbers.Scalar(a.Count == 0 ? 0 : Math.Max(a.Rows, a.Columns)),
        ("numel", [Numbers a]) => Numbers.Scalar(a.Count),
        ("struct", _) when arguments.Count % 2 == 0 => Struct(arguments),
        ("i" or "j", []) => throw math.Error($"{name} makes it complex; only real numbers are allowed."),
        (_, []) => throw math.Error($"{UserText.Quoted(name)} is neither an earlier variable nor a known constant."),
        _ => throw math.Error($"this call of {UserText.Quoted(name)} is not understood."),
    };

    private (long Rows, long Columns) Size(List<Value> arguments) => arguments switch
    {
        [] => (1, 1),
        [Numbers { Entries: [var rows, var columns] }] => (math.Whole(rows, 0), math.Whole(columns, 0)),
        _ => (math.Whole(math.Scalar(arguments[0]), 0), math.Whole(math.Scalar(arguments[^1]), 0)),
    };

    private Numbers Filled((long Rows, long Columns) size, double value) =>
        value == 0 ? math.Zeros(size.Rows, size.Columns) : math.Defer(size.Rows, size.Columns, entries => Array.Fill(entries, value));

    private Numbers Diagonal(Numbers a, int offset)
    {
        var (top, left) = (Math.Max(0, -offset), Math.Max(0, offset));
        if (!a.IsVector)
            return math.Build(Math.Max(0, Math.Min(a.Rows - top, a.Columns - left)), 1, (i, _) => a[top + i, left + i]);
        var matrix = math.Zeros(a.Count + top + left, a.Count + top + left);
        for (int i = 0; i < a.Count; i++)
            matrix.Entries[top + i + ((left + i) * matrix.Rows)] = a.Entries[i];
        return matrix;
    }

    private Numbers Kronecker(Numbers a, Numbers b) =>
        math.BuildLater((long)a.Rows * b.Rows, (long)a.Columns * b.Columns, (i, j) => a[i / b.Rows, j / b.Columns] * b[i % b.Rows, j % b.Columns]);

    /// <summary>As in MATLAB, a cell among the values makes one struct per entry.</summary>
    private Value Struct(List<Value> arguments)
    {
        int count = arguments.OfType<Items>().Select(cell => cell.Values.Count).Where(length => length != 1).Distinct().ToList() switch
        {
            [] => 1,
            [var length] => length,
            _ => throw math.Error("the cells of a struct differ in length."),
        };
        math.Budget.Spend((double)Budget.NodeBytes * count * arguments.Count, math.Place, math.Target);
        Mapping Element(int k) => new([.. arguments.Chunk(2).Select(pair => new Field(
            (pair[0] as Words)?.Text ?? throw math.Error("a field of a struct needs a name in quotes."),
            math.Place,
            pair[1] is Items cell ? cell.Values[k % cell.Values.Count] : pair[1]))]);
        return count == 1 ? Element(0) : new Items([.. Enumerable.Range(0, count).Select(Element)]);
    }
}
