using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Scripts;

/// <summary>An argument of a call, whose value may be <see cref="Unreadable"/>, and where it is written.</summary>
internal readonly record struct Argument(Value Value, ScriptLexer Start, ScriptLexer End)
{
    public string Text => Start.TextUpTo(End);
}

/// <summary>Works out expressions as they are parsed, with the precedence and the blank rules of MATLAB.</summary>
internal sealed class ScriptExpressions(ScriptLexer start, ScriptRun run, ScriptVariables variables)
{
    // From the loosest to the tightest. Ranges and sums come after them.
    private static readonly string[][] Relations = [["||"], ["&&"], ["|"], ["&"], ["==", "~=", "!=", "<", "<=", ">", ">="]];

    private readonly ScriptMath _math = run.Math;
    private readonly ScriptFunctions _functions = new(run.Math, run.Systems);
    private readonly ScriptIndexing _indexing = new(run.Math);
    private ScriptLexer _tokens = start;

    public ref ScriptLexer Tokens => ref _tokens;

    public Value Read() => Relation(default);

    /// <summary>Null where the value is unknown.</summary>
    public T? TryRead<T>(Func<T> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (InvalidProblemException)
        {
            run.Fail();
            return null;
        }
    }

    /// <summary>Reads a call for this many of its outputs, each of which may be <see cref="Unreadable"/>.</summary>
    public Value[] ReadOutputs(int count)
    {
        string name = FieldName();
        return !variables.Has(name) ? Call(name, _tokens.Take("(") ? Arguments(default) : [], count)
            : throw _math.Error($"{UserText.Quoted(name)} is a variable, which has one value.");
    }

    /// <summary>Reads the arguments that follow an opening bracket.</summary>
    public List<Argument> ReadArguments() => Arguments(default);

    /// <summary>Reads the subscripts that follow an opening bracket.</summary>
    public List<Numbers?> Subscripts(Value? indexed, string close, int depth = 0)
    {
        var (rows, columns) = indexed switch { Numbers a => (a.Rows, a.Columns), Items items => (1, items.Values.Count), Mapping => (1, 1), _ => (0, 0) };
        var subscripts = new List<Numbers?>();
        do
        {
            if (subscripts.Count == 2)
                throw _math.Error("it has more than two dimensions.");
            int end = subscripts.Count == 1 ? columns : IsLastSubscript() ? rows * columns : rows;
            subscripts.Add(_tokens.Take(":") ? null : _math.Matrix(Relation(new(depth + 1, false, end))));
        }
        while (_tokens.Take(","));
        Expect(close);
        return subscripts;
    }

    public string FieldName()
    {
        string name = _tokens.Kind == TokenKind.Name ? _tokens.Text : throw Unexpected();
        _tokens.Next();
        return name;
    }

    public InvalidProblemException Unexpected() => _math.Error($"{_tokens.Shown} is not understood here.", _tokens.Place);

    private bool IsLastSubscript()
    {
        var ahead = _tokens;
        for (int depth = 0; depth > 0 || !ahead.EndsStatement; ahead.Next())
        {
            depth += ahead.Nesting;
            if (depth < 0 || ahead.Kind == TokenKind.End)
                return true;
        }

        return false;
    }

    private void Expect(string symbol)
    {
        if (!_tokens.Take(symbol))
            throw Unexpected();
    }

    private Value Relation(Context context, int loosest = 0)
    {
        var value = Range(context);
        while (_tokens.Kind == TokenKind.Symbol && Level(_tokens.Text) is var level && level >= loosest)
            value = _math.Compare(TakeSymbol(), _math.Matrix(value), _math.Matrix(Relation(context, level + 1)));
        return value;

        static int Level(string symbol) => symbol[0] is '|' or '&' or '=' or '~' or '!' or '<' or '>' ? Array.FindIndex(Relations, level => level.Contains(symbol)) : -1;
    }

    private Value Range(Context context)
    {
        Budget.CheckDepth(context.Depth, _tokens.Place);
        var first = Sum(context);
        if (!_tokens.Take(":"))
            return first;
        double second = _math.Scalar(Sum(context));
        return _tokens.Take(":") ? _math.Range(_math.Scalar(first), second, _math.Scalar(Sum(context))) : _math.Range(_math.Scalar(first), 1, second);
    }

    private Value Sum(Context context)
    {
        var value = Product(context);

        // Between brackets, [a -b] is two entries and [a - b] is one.
        while ((_tokens.Is("+") || _tokens.Is("-")) && !(context.InBrackets && _tokens.SpaceBefore && !_tokens.SpaceAfter))
            value = Apply(TakeSymbol(), value, Product(context));
        return value;
    }

    private Value Product(Context context)
    {
        var value = Signed(context, isExponent: false);
        while (_tokens is { Kind: TokenKind.Symbol, Text: "*" or "/" or "\\" or ".*" or "./" })
            value = Apply(TakeSymbol(), value, Signed(context, isExponent: false));
        return value;
    }

    private Value Signed(Context context, bool isExponent)
    {
        bool negative = _tokens.Is("-"), isNot = _tokens.Is("~") || _tokens.Is("!");
        if (negative || isNot || _tokens.Is("+"))
            _tokens.Next();
        var value = isExponent ? Indexed(context) : Power(context);
        return isNot ? _math.Map(_math.Matrix(value), x => x == 0 ? 1 : 0)
            : !negative ? value
            : value is Numbers numbers ? _math.Map(numbers, x => -x) : Apply("*", Numbers.Scalar(-1), value);
    }

    private Value Apply(string symbol, Value a, Value b) => a is Mapping { MadeBy: "tf" } || b is Mapping { MadeBy: "tf" }
        ? run.Systems.Fractions.Apply(symbol, a, b)
        : _math.Apply(symbol, _math.Matrix(a), _math.Matrix(b));

    private Value Power(Context context)
    {
        var value = Indexed(context);
        while (_tokens is { Kind: TokenKind.Symbol, Text: "^" or ".^" or "'" or ".'" })
        {
            string symbol = TakeSymbol();
            value = symbol.EndsWith('^') ? Apply(symbol, value, Signed(context, isExponent: true))
                : value is Items cell ? Transposed(cell) : _math.Transpose(_math.Matrix(value));
        }

        return value;
    }

    private Value Indexed(Context context)
    {
        if (_tokens.Kind != TokenKind.Name)
            return Primary(context);
        bool Opens(string symbol) => !(context.InBrackets && _tokens.SpaceBefore) && _tokens.Take(symbol);
        string name = FieldName();
        if (name == "end" && context.End is { } end)
            return Numbers.Scalar(end);
        var value = variables.Use(name, whole: !_tokens.Is("(") || _tokens.SpaceBefore) ?? Known(Call(name, Opens("(") ? Arguments(context) : [], 1)[0]);
        while (true)
        {
            if (Opens("."))
                value = Member(value, ScriptSystems.PartName(value, FieldName()));
            else if (value is Closure closure && Opens("("))
                value = Invoke(closure, Arguments(context));
            else if (value is Numbers matrix && Opens("("))
                value = _indexing.Get(matrix, Subscripts(matrix, ")", context.Depth));
            else if (value is Items items && (Opens("(") ? ")" : Opens("{") ? "}" : null) is { } close)
                value = items.Values.ElementAtOrDefault(Position(Subscripts(items, close, context.Depth))) ?? throw _math.Error("an index lies outside the list.");
            else
                return value;
        }
    }

    /// <summary>The one index, from 0, into a cell or a struct array.</summary>
    public int Position(List<Numbers?> subscripts) => subscripts is [{ } only]
        ? (int)Math.Min(int.MaxValue, _math.Whole(_math.Scalar(only), 1)) - 1
        : throw _math.Error("a cell or a struct takes one index.");

    private Value Member(Value owner, string name) =>
        Known((owner is Mapping fields ? run.Systems.Member(fields, name) : null) ?? throw _math.Error($"there is no field {UserText.Quoted(name)}."));

    private static Value Known(Value value) => value is Unreadable unknown ? throw new InvalidProblemException(unknown.Reason) : value;

    private Value[] Call(string name, List<Argument> arguments, int outputs)
    {
        List<Value> values = arguments.ConvertAll(argument => argument.Value);
        if (run.Function(name) is { } function)
            return ScriptScope.Call(run, function, values, outputs);
        if (name == "load" && outputs == 1 && values.TrueForAll(value => value is Words)
            && run.Load([.. values.Cast<Words>().Select(word => word.Text)]) is { } data)
            return [data];
        try
        {
            Value[] results = _functions.Call(name, values, outputs);
            return results.Length >= outputs ? results : throw _math.Error($"this call of {UserText.Quoted(name)} is not understood.");
        }
        catch (InvalidProblemException) when (variables.Loss is not null && values.Count == 0)
        {
            throw new InvalidProblemException(variables.Loss);
        }
    }

    private Value Invoke(Closure closure, List<Argument> arguments) => run.Nested(() =>
    {
        var locals = new ScriptVariables(_math);
        locals.Load(new([.. closure.Captured, .. closure.Inputs.Zip(arguments, (name, argument) => new Field(name, _math.Place, argument.Value))]));
        var body = new ScriptExpressions(closure.Body, run, locals);
        Value value = arguments.Count == closure.Inputs.Count ? body.Read() : throw _math.Error("a function is called with the wrong number of inputs.");
        run.Charge(closure.Body.TextUpTo(body._tokens).Length);
        return body._tokens.EndsStatement || body._tokens.Nesting < 0 ? value : throw body.Unexpected();
    });

    private Closure Anonymous()
    {
        List<string> inputs = [];
        for (Expect("("); !_tokens.Take(")"); _tokens.Take(","))
            inputs.Add(FieldName());
        var body = _tokens;
        return new(inputs, body, [.. SkipValue().Except(inputs).Select(variables.Share).OfType<Field>()]);
    }

    /// <summary>Moves to the end of a value without working it out. Returns the names in it.</summary>
    private HashSet<string> SkipValue()
    {
        HashSet<string> names = [];
        for (int depth = 0; _tokens.Kind != TokenKind.End && (depth > 0 || !_tokens.EndsStatement) && (depth += _tokens.Nesting) >= 0; _tokens.Next())
            names.Add(_tokens.Word);
        names.Remove("");
        return names;
    }

    /// <summary>An unknown argument matters only if the function needs it.</summary>
    private Argument ReadArgument(Context context)
    {
        var first = _tokens;
        try
        {
            Value value = Relation(context);
            return _tokens.Is(",") || _tokens.Is(")") ? new(value, first, _tokens) : throw Unexpected();
        }
        catch (InvalidProblemException error)
        {
            run.Fail();
            _tokens = first;
            SkipValue();
            return new(new Unreadable(error.Message), first, _tokens);
        }
    }

    private List<Argument> Arguments(Context context)
    {
        var arguments = new List<Argument>();
        if (_tokens.Take(")"))
            return arguments;
        do
        {
            _math.Budget.Spend(Budget.NodeBytes, _math.Place, _math.Target);
            arguments.Add(ReadArgument(context.Inside(brackets: false)));
        }
        while (_tokens.Take(","));
        Expect(")");
        return arguments;
    }

    private Value Primary(Context context)
    {
        if (_tokens.Take("@"))
            return Anonymous();
        if (_tokens.Take("["))
            return Concatenation(context);
        if (_tokens.Take("{"))
            return Cell([.. Rows("}", context)]);
        if (_tokens.Take("("))
        {
            var inner = Relation(context.Inside(brackets: false));
            Expect(")");
            return inner;
        }

        Value value = _tokens.Kind switch
        {
            TokenKind.Number => Numbers.Scalar(_tokens.Number),
            TokenKind.String => new Words(_tokens.Text),
            TokenKind.Imaginary => throw _math.Error($"{_tokens.Shown} is complex; only real numbers are allowed.", _tokens.Place),
            _ => throw Unexpected(),
        };
        _tokens.Next();
        return value;
    }

    /// <summary>One index runs down the columns first.</summary>
    private static Items Cell(List<List<Value>> rows) =>
        new([.. rows.SelectMany(row => row.Index()).OrderBy(entry => entry.Index)
            .Select(entry => entry.Item)])
        { Rows = rows.Count };

    private Items Transposed(Items cell)
    {
        _math.Budget.Spend((double)Budget.NodeBytes * cell.Values.Count, _math.Place, _math.Target);
        return cell.Rows == 0
            ? cell
            : new([.. cell.ByRow().SelectMany(row => row.Values)]) { Rows = cell.Values.Count / cell.Rows };
    }

    private Value Concatenation(Context context)
    {
        var rows = new List<Numbers>();
        var structs = new List<Value>();
        foreach (var row in Rows("]", context))
        {
            if (rows.Count == 0 && row.All(entry => entry is Mapping))
                structs.AddRange(row);
            else
                rows.Add(_math.Join(structs.Concat(row).Select(_math.Matrix).ToList(), across: true));
        }

        return structs.Count > 0 ? new Items(structs) : _math.Join(rows, across: false);
    }

    private IEnumerable<List<Value>> Rows(string close, Context context)
    {
        var row = new List<Value>();
        for (bool isClosed = false; !isClosed;)
        {
            isClosed = _tokens.Take(close);
            if (isClosed || _tokens.Take(";") || _tokens.Take("\n"))
            {
                _math.Budget.Spend(Budget.NodeBytes * (close == "}" ? row.Count + 1.0 : 1), _math.Place, _math.Target);
                if (row.Count > 0)
                    yield return row;
                row = [];
                continue;
            }

            row.Add(Relation(context.Inside(brackets: true)));
            _math.Budget.Check((double)Budget.NodeBytes * row.Count, _math.Place, _math.Target);
            if (!_tokens.Take(",") && !_tokens.SpaceBefore && !_tokens.EndsStatement && !_tokens.Is(close))
                throw Unexpected();
        }
    }

    private string TakeSymbol()
    {
        string symbol = _tokens.Text;
        _tokens.Next();
        return symbol;
    }

    /// <summary>How deep an expression lies, whether blanks separate entries there, and what <c>end</c> stands for.</summary>
    private readonly record struct Context(int Depth, bool InBrackets, int? End)
    {
        public Context Inside(bool brackets) => new(Depth + 1, brackets, End);
    }
}
