using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Scripts;

/// <summary>Works out expressions as they are parsed, with the precedence and the blank rules of MATLAB.</summary>
internal sealed class ScriptExpressions(string text, Place file, ScriptMath math, ScriptVariables variables)
{
    private readonly ScriptFunctions _functions = new(math);
    private readonly ScriptIndexing _indexing = new(math);
    private ScriptLexer _tokens = new(text, file);

    public ref ScriptLexer Tokens => ref _tokens;

    public Value Read() => Range(default);

    /// <summary>Reads the subscripts that follow an opening bracket.</summary>
    public List<Numbers?> Subscripts(Value? indexed, string close, int depth = 0)
    {
        var (rows, columns) = indexed switch { Numbers a => (a.Rows, a.Columns), Items items => (1, items.Values.Count), Mapping => (1, 1), _ => (0, 0) };
        var subscripts = new List<Numbers?>();
        do
        {
            if (subscripts.Count == 2)
                throw math.Error("it has more than two dimensions.");
            int end = subscripts.Count == 1 ? columns : IsLastSubscript() ? rows * columns : rows;
            subscripts.Add(_tokens.Take(":") ? null : math.Matrix(Range(new(depth + 1, false, end))));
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

    public InvalidProblemException Unexpected() => math.Error($"{_tokens.Shown} is not understood here.", _tokens.Place);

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

    private Value Range(Context context)
    {
        Budget.CheckDepth(context.Depth, _tokens.Place);
        var first = Sum(context);
        if (!_tokens.Take(":"))
            return first;
        double second = math.Scalar(Sum(context));
        return _tokens.Take(":") ? math.Range(math.Scalar(first), second, math.Scalar(Sum(context))) : math.Range(math.Scalar(first), 1, second);
    }

    private Value Sum(Context context)
    {
        var value = Product(context);

        // Between brackets, [a -b] is two entries and [a - b] is one.
        while ((_tokens.Is("+") || _tokens.Is("-")) && !(context.InBrackets && _tokens.SpaceBefore && !_tokens.SpaceAfter))
            value = math.Apply(TakeSymbol(), math.Matrix(value), math.Matrix(Product(context)));
        return value;
    }

    private Value Product(Context context)
    {
        var value = Signed(context, isExponent: false);
        while (_tokens is { Kind: TokenKind.Symbol, Text: "*" or "/" or "\\" or ".*" or "./" })
            value = math.Apply(TakeSymbol(), math.Matrix(value), math.Matrix(Signed(context, isExponent: false)));
        return value;
    }

    private Value Signed(Context context, bool isExponent)
    {
        bool negative = _tokens.Is("-");
        if (negative || _tokens.Is("+"))
            _tokens.Next();
        var value = isExponent ? Indexed(context) : Power(context);
        return negative ? math.Map(math.Matrix(value), x => -x) : value;
    }

    private Value Power(Context context)
    {
        var value = Indexed(context);
        while (_tokens is { Kind: TokenKind.Symbol, Text: "^" or ".^" or "'" or ".'" })
        {
            string symbol = TakeSymbol();
            value = symbol.EndsWith('^') ? math.Apply(symbol, math.Matrix(value), math.Matrix(Signed(context, isExponent: true)))
                : value is Items ? value : math.Transpose(math.Matrix(value));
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
        var value = variables.Use(name, whole: !_tokens.Is("(") || _tokens.SpaceBefore) ?? _functions.Call(name, Opens("(") ? Arguments(context) : []);
        while (true)
        {
            if (Opens("."))
                value = Member(value, FieldName());
            else if (value is Numbers matrix && Opens("("))
                value = _indexing.Get(matrix, Subscripts(matrix, ")", context.Depth));
            else if (value is Items items && (Opens("(") ? ")" : Opens("{") ? "}" : null) is { } close)
                value = items.Values.ElementAtOrDefault(Position(Subscripts(items, close, context.Depth))) ?? throw math.Error("an index lies outside the list.");
            else
                return value;
        }
    }

    /// <summary>The one index, from 0, into a cell or a struct array.</summary>
    public int Position(List<Numbers?> subscripts) => subscripts is [{ } only]
        ? (int)Math.Min(int.MaxValue, math.Whole(math.Scalar(only), 1)) - 1
        : throw math.Error("a cell or a struct takes one index.");

    private Value Member(Value owner, string name) =>
        (owner as Mapping)?.Fields.FirstOrDefault(field => field.Name == name)?.Value ?? throw math.Error($"there is no field {UserText.Quoted(name)}.");

    private List<Value> Arguments(Context context)
    {
        var arguments = new List<Value>();
        if (_tokens.Take(")"))
            return arguments;
        do
        {
            math.Budget.Spend(Budget.NodeBytes, math.Place, math.Target);
            arguments.Add(Range(context.Inside(brackets: false)));
        }
        while (_tokens.Take(","));
        Expect(")");
        return arguments;
    }

    private Value Primary(Context context)
    {
        if (_tokens.Take("["))
            return Concatenation(context);
        if (_tokens.Take("{"))
            return new Items([.. Rows("}", context).SelectMany(row => row)]);
        if (_tokens.Take("("))
        {
            var inner = Range(context.Inside(brackets: false));
            Expect(")");
            return inner;
        }

        Value value = _tokens.Kind switch
        {
            TokenKind.Number => Numbers.Scalar(_tokens.Number),
            TokenKind.String => new Words(_tokens.Text),
            TokenKind.Imaginary => throw math.Error($"{_tokens.Shown} is complex; only real numbers are allowed.", _tokens.Place),
            _ => throw Unexpected(),
        };
        _tokens.Next();
        return value;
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
                rows.Add(math.Join(structs.Concat(row).Select(math.Matrix).ToList(), across: true));
        }

        return structs.Count > 0 ? new Items(structs) : math.Join(rows, across: false);
    }

    private IEnumerable<List<Value>> Rows(string close, Context context)
    {
        var row = new List<Value>();
        for (bool isClosed = false; !isClosed;)
        {
            isClosed = _tokens.Take(close);
            if (isClosed || _tokens.Take(";") || _tokens.Take("\n"))
            {
                math.Budget.Spend(Budget.NodeBytes * (close == "}" ? row.Count + 1.0 : 1), math.Place, math.Target);
                if (row.Count > 0)
                    yield return row;
                row = [];
                continue;
            }

            row.Add(Range(context.Inside(brackets: true)));
            math.Budget.Check((double)Budget.NodeBytes * row.Count, math.Place, math.Target);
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
