using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Scripts;

/// <summary>Reads the assignments of a .m script. Nothing is executed.</summary>
/// <remarks>
/// A statement that is not understood spoils the variables that it may set, which matters only if a key depends on one of them.
/// One that could set any variable refuses the script.
/// </remarks>
internal sealed class ScriptParser
{
    /// <summary>What a statement that is not understood is charged, which bounds their number and so the time that they take.</summary>
    public const int FailureBytes = 1 << 16;

    private static readonly HashSet<string> BlockStarts = ["if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect", "function"];

    private static readonly HashSet<string> BlockEnds =
        ["end", "endif", "endfor", "endparfor", "endwhile", "endswitch", "end_try_catch", "until", "end_unwind_protect", "endfunction"];

    private static readonly HashSet<string> Branches = ["else", "otherwise", "try", "do", "unwind_protect", "unwind_protect_cleanup"];

    private static readonly HashSet<string> SetAnything = ["eval", "evalc", "evalin", "assignin", "run", "source", "load", "uiopen", "uiimport", "clear", "clearvars"];

    // Any other name that stands alone may be a script, and a script shares the variables of its caller.
    private static readonly HashSet<string> Harmless =
        ["clc", "clf", "cla", "close", "figure", "format", "grid", "hold", "legend", "drawnow", "pause", "tic", "toc", "who", "whos", "more", "shg", "save", "break", "continue", "catch"];

    private readonly ScriptMath _math;
    private readonly ScriptVariables _variables;
    private readonly ScriptExpressions _expressions;
    private readonly SystemTraces _traces;
    private readonly Stack<(string Keyword, int Line)> _blocks = [];
    private (string Keyword, int Line)? _earlyReturn;

    // The text is only searched for systems, so a statement that could set anything is passed over.
    private bool _isSurvey;

    private ScriptParser(string text, Place file, ScriptMath math)
    {
        _math = math;
        math.Place = file;
        _variables = new(math);
        _expressions = new(text, file, math, _variables);
        _traces = new(_expressions, math, _variables);
    }

    private ref ScriptLexer Tokens => ref _expressions.Tokens;

    private string? Word => Tokens.Kind == TokenKind.Name ? Tokens.Text : null;

    private bool InFunction => _blocks.Any(block => block.Keyword == "function");

    public static Mapping Parse(string text, Place file, Budget budget) => new ScriptParser(text, file, new(budget)).ReadFile(text);

    /// <summary>What a script seems to set. That is enough to find systems in it, but not to take a problem from.</summary>
    public static Mapping Survey(string text, Place file, Budget budget) => new ScriptParser(text, file, new(budget)) { _isSurvey = true }.ReadFile(text);

    /// <summary>Surveys the body of a function. Its arguments are taken to be the variables of the caller that have their names.</summary>
    public static Mapping SurveyFunction(ScriptLexer body, IEnumerable<Field> arguments, ScriptMath math)
    {
        var parser = new ScriptParser("", body.Place, math) { _isSurvey = true, Tokens = body };
        foreach (var argument in arguments)
            parser._variables.Set(argument.Name, [], argument.Value);
        parser.ReadStatements(isFunctionFile: true);
        return parser._variables.ToWorkspace();
    }

    /// <summary>Works out one expression that stands as the value of a field.</summary>
    public static Numbers Evaluate(string text, Field field, Budget budget)
    {
        var parser = new ScriptParser(text, field.Place, new(budget));
        parser._math.Target = field.Name;
        var value = parser._math.Matrix(parser._expressions.Read());
        return parser.Tokens.Kind == TokenKind.End ? value : throw parser._expressions.Unexpected();
    }

    private Mapping ReadFile(string text)
    {
        var start = Tokens;
        ReadStatements(isFunctionFile: null);
        return text.Contains("function", StringComparison.Ordinal) ? LocalFunctions.AddTo(_variables.ToWorkspace(), start) : _variables.ToWorkspace();
    }

    private void ReadStatements(bool? isFunctionFile)
    {
        while (Tokens.Kind != TokenKind.End)
        {
            _math.Place = Tokens.Place;
            if (Tokens.EndsStatement)
            {
                Tokens.Next();
            }
            else if (isFunctionFile is null && (isFunctionFile = Word == "function") == true)
            {
                // The body of a function file is read as a script. Its arguments are unknown.
                Spoil(Statement.Skim(ref Tokens).Names.Skip(1), "the function takes it from its caller, or never sets it.");
            }
            else if (_blocks.Count == 0 && (Word == "return" || (isFunctionFile == true && Word is "function" or "end" or "endfunction")))
            {
                if (isFunctionFile == true && !_isSurvey)
                    RefuseNestedFunction(Tokens);
                return;
            }
            else if (_blocks.Count > 0 || _earlyReturn is not null || !TryAssign())
            {
                ReadOther();
            }
        }

        if (_blocks.Count > 0 && !InFunction)
            throw _math.Place.At(_blocks.Peek().Line).Error($"this '{_blocks.Peek().Keyword}' has no 'end'.");
    }

    /// <summary>A function that starts before the end of the file's first function shares its variables.</summary>
    private static void RefuseNestedFunction(ScriptLexer rest)
    {
        Place? nested = null;
        var (open, brackets, startsStatement) = (1, 0, true);
        for (; open > 0 && rest.Kind != TokenKind.End; rest.Next())
        {
            string word = startsStatement && rest.Kind == TokenKind.Name ? rest.Text : "";
            nested ??= word == "function" ? rest.Place : null;
            open += BlockStarts.Contains(word) || word == "arguments" ? 1 : BlockEnds.Contains(word) ? -1 : 0;
            brackets += rest.Nesting;
            startsStatement = brackets == 0 && (rest.EndsStatement || Branches.Contains(word));
        }

        if (open == 0 && nested is { } place)
            throw place.Error("a nested function could change any variable, and nothing is executed. Move it below the last 'end', or run the file and save a MAT file.");
    }

    private bool TryAssign()
    {
        var start = Tokens;
        var statement = Statement.Skim(ref Tokens);
        var end = Tokens;
        Tokens = start;
        if (Word is not { } name || BlockStarts.Contains(name) || statement.Assigned is not [var only] || only != name || CouldSetAnything(statement))
            return false;
        _math.Target = name;
        var path = new List<PathStep>();
        bool isUnderstood = true;
        try
        {
            Assign(name, path);
        }
        catch (InvalidProblemException error)
        {
            _math.Budget.Spend(FailureBytes, _math.Place, "the number of statements that are not understood");
            _variables.Spoil(name, path, error);
            isUnderstood = false;
        }

        if (!isUnderstood || _variables.IsUnknown(name, path))
            _traces.Note(start, name);
        Tokens = end;
        return true;
    }

    private void Assign(string name, List<PathStep> path)
    {
        List<Numbers?>? subscripts = null;
        for (Tokens.Next(); !Tokens.Take("=");)
        {
            Budget.CheckDepth(path.Count + 1, _math.Place);
            RefuseUpdateOperator();
            if (subscripts is not null)
                path.Add(new(null, _expressions.Position(subscripts)));
            subscripts = null;
            if (Tokens.Take("."))
                path.Add(new(_expressions.FieldName()));
            else if (Tokens.Take("{"))
                path.Add(new(null, _expressions.Position(_expressions.Subscripts(_variables.Find(name, path), "}"))));
            else
                subscripts = Tokens.Take("(") ? _expressions.Subscripts(_variables.Find(name, path), ")") : throw _expressions.Unexpected();
        }

        var value = _expressions.Read();
        if (!Tokens.EndsStatement)
            throw _expressions.Unexpected();
        if (subscripts is null)
        {
            _variables.Set(name, path, value);
        }
        else if (value is Mapping)
        {
            _variables.Set(name, [.. path, new(null, _expressions.Position(subscripts))], value);
        }
        else
        {
            var old = _math.Matrix(_variables.Find(name, path) ?? new Numbers(0, 0, []));
            _variables.Set(name, path, new ScriptIndexing(_math).Set(old, subscripts, _math.Matrix(value), _variables.IsShared(name)), isShared: false);
        }
    }

    /// <summary>Octave's -=, *=, ++ and the like.</summary>
    private void RefuseUpdateOperator()
    {
        if (Tokens is not { Kind: TokenKind.Symbol, Text: "+" or "-" or "*" or "/" or "\\" or "^" or ".*" or "./" or ".^" or "|" or "&" })
            return;
        var ahead = Tokens;
        ahead.Next();
        if (ahead.Is("=") || ahead.Is(Tokens.Text))
            throw _math.Error($"the operator '{Tokens.Text}{ahead.Text}' is not understood. Write the assignment out, as in x = x {Tokens.Text} 1.");
    }

    private void ReadOther()
    {
        string word = Word ?? "";
        var condition = _blocks.Count > 0 ? _blocks.Peek() : _earlyReturn;
        if (BlockStarts.Contains(word))
            _blocks.Push((word, _math.Place.Line));
        Budget.CheckDepth(_blocks.Count, _math.Place);
        if (Branches.Contains(word))
        {
            Tokens.Next();
            return;
        }

        var start = Tokens;
        var statement = Statement.Skim(ref Tokens);
        if (BlockEnds.Contains(word))
        {
            if (!_blocks.TryPop(out _))
                throw _math.Place.Error($"this '{word}' closes nothing.");
        }
        else if (word == "arguments" && statement.Assigned.Count == 0 && (InFunction || _isSurvey))
        {
            _blocks.Push((word, _math.Place.Line));
        }
        else if (InFunction)
        {
            if (word == "function" && LocalFunctions.NamesIn(start) is [var function, ..])
                Spoil([function], "it is a function of the script, and nothing is executed.");
        }
        else if (word is "clear" or "clearvars" && condition is null && (statement.IsPlainWords || _variables.IsEmpty) && statement.Assigned.Count == 0)
        {
            Clear(statement.Names[1..]);
        }
        else
        {
            RefuseIfUnbounded(word, statement);
            _earlyReturn ??= statement.Names.Contains("return") ? ("return", _math.Place.Line) : null;
            Spoil(
                word is "global" or "persistent" or "syms" ? statement.Names[1..] : statement.Assigned.Except(BlockStarts),
                condition is var (keyword, line) ? $"it depends on the '{keyword}' of line {line}, and nothing is executed." : "this statement is not a plain assignment.");
            _traces.Note(start, statement.Assigned.Except(BlockStarts).FirstOrDefault());
        }
    }

    // With a left side, load returns what it reads and sets nothing else.
    private bool CouldSetAnything(Statement statement) =>
        statement.Names.Any(name => SetAnything.Contains(name) && !_variables.Has(name) && !statement.Assigned.Contains(name) && !(name == "load" && statement.Assigned.Count > 0));

    private void RefuseIfUnbounded(string word, Statement statement)
    {
        bool mayBeScript = word is not ("" or "return") && !statement.HasArguments && !_variables.Has(word) && !Harmless.Contains(word);
        if (!_isSurvey && (mayBeScript || (word != "pkg" && CouldSetAnything(statement))))
        {
            throw _math.Place.Error($"{UserText.Quoted(statement.Names.Find(SetAnything.Contains) ?? word)} could change any variable, and nothing is executed. "
                + "Remove it, or run the script and save a MAT file.");
        }
    }

    private void Clear(List<string> names)
    {
        if (names is [] or ["all" or "variables" or "classes", ..])
            _variables.Clear();
        names.ForEach(_variables.Remove);
    }

    private void Spoil(IEnumerable<string> names, string reason)
    {
        foreach (string name in names)
        {
            _math.Target = name;
            _math.Budget.Spend(FailureBytes, _math.Place, "the number of statements that are not understood");
            _variables.Spoil(name, [], _math.Error(reason));
        }
    }
}
