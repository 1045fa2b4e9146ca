using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Scripts;

/// <summary>How a run of statements ended.</summary>
internal enum Flow
{
    Next,
    Break,
    Continue,
    Return,
}

/// <summary>Follows the statements of a script or a function, with its own variables.</summary>
/// <remarks>One rule serves for all that is not understood: its value is unknown, and so is all that depends on it.</remarks>
internal sealed class ScriptScope
{
    private static readonly HashSet<string> SetAnything = ["eval", "evalc", "evalin", "assignin", "run", "source", "load", "uiopen", "uiimport", "clear", "clearvars"];

    // Any other name that stands alone may be a script, and a script shares the variables of its caller.
    private static readonly HashSet<string> Harmless =
    [
        "clc", "clf", "cla", "close", "figure", "format", "grid", "hold", "legend", "drawnow", "pause", "tic", "toc", "who", "whos", "more", "shg", "save",
        "sgrid", "zgrid", "ngrid", "box", "axis", "colorbar", "nexttile", "snapnow", "beep", "home", "rng", "diary", "echo", "ans", "simulink",
        "axes", "gcf", "gca", "zoom", "rotate3d", "warning", "pwd", "date", "clock", "commandwindow",
            "sisotool", "rltool", "ltiview",
    ];

    private readonly ScriptRun _run;
    private readonly ScriptAssignments _assignments;
    private readonly ScriptBlocks _blocks;
    private readonly SystemTraces _traces;
    private readonly HashSet<string> _globals = [];
    private (int Line, Dictionary<string, Field> Before)? _possibleReturn;

    public ScriptScope(ScriptRun run, ScriptLexer start)
    {
        _run = run;
        Variables = new(run.Math);
        Expressions = new(start, run, Variables);
        _assignments = new(Expressions, run.Math, Variables);
        _blocks = new(this, run);
        _traces = new(Expressions, run.Math, Variables);
    }

    public ScriptVariables Variables { get; }

    public ScriptExpressions Expressions { get; }

    private ref ScriptLexer Tokens => ref Expressions.Tokens;

    private ScriptMath Math => _run.Math;

    /// <summary>The first outputs of a function, each of which may be <see cref="Unreadable"/>.</summary>
    public static Value[] Call(ScriptRun run, ScriptLexer function, List<Value> arguments, int outputs) => run.Nested(() =>
    {
        var scope = new ScriptScope(run, function);
        FunctionHeader header = FunctionHeader.Of(function) is { } found && arguments.Count <= found.Inputs.Count && outputs <= found.Outputs.Count
            ? found
            : throw run.Math.Error("a function is called with more inputs or outputs than it has.");
        scope.Variables.Set("nargin", [], Numbers.Scalar(arguments.Count));
        foreach (var (name, value) in header.Inputs.Zip(arguments))
            scope.Variables.Set(name, [], value);
        scope.ReadFunction(header);
        return header.Outputs[..outputs].Select(name =>
            scope.Variables.Named(name)?.Glimpse() ?? new Unreadable(function.Place.Say($"the function never sets {UserText.Plain(name)}."))).ToArray();
    });

    /// <summary>Reads a whole file. The body of a function file is read as a script, as if it were run without arguments.</summary>
    public void ReadFile()
    {
        Math.Place = Tokens.Place;
        if (Tokens.Word == "function" && FunctionHeader.Of(Tokens) is { } header)
        {
            Spoil([.. header.Outputs, .. header.Inputs], "the function takes it from its caller, or never sets it.");
            Variables.Set("nargin", [], Numbers.Scalar(0));
            ReadFunction(header);
            Variables.Remove("nargin");
            return;
        }
        ReadScript();
        SettlePossibleReturn();
    }

    /// <summary>Goes on to the end of the clause, or to a jump out of it.</summary>
    public Flow ReadStatements()
    {
        while (Tokens.Kind != TokenKind.End && !Block.EndsClause(Tokens.Word) && Tokens.Word != "function")
        {
            Math.Place = Tokens.Place;
            if (Tokens.EndsStatement)
                Tokens.Next();
            else if ((Block.StartsAt(Tokens) ? _blocks.Read() : ReadStatement()) is not Flow.Next and var jump)
                return jump;
        }
        return Flow.Next;
    }

    public void Spoil(IEnumerable<string> names, string reason)
    {
        foreach (string name in names)
        {
            Math.Target = name;
            _run.Fail();
            Variables.Spoil(name, [], Math.Error(reason));
        }
    }

    /// <summary>Notes the design calls and the systems in a statement that is not worked out as a whole.</summary>
    public void Survey(ScriptLexer start, Statement statement)
    {
        NoteDesigns(start, statement);
        NoteReach(statement);
        _traces.Note(start, statement.Assigned.Find(name => !Block.EndsClause(name) && name != start.Word) ?? statement.Assigned.FirstOrDefault());
    }

    /// <summary>What follows a return that may have been taken is right only for a design call that is reached.</summary>
    public void NotePossibleReturn() => _possibleReturn ??= (Math.Place.Line, Variables.Snapshot());

    private void ReadFunction(FunctionHeader header)
    {
        bool hasEnd = !Block.Scan(Tokens, _run).IsOpen;
        Tokens = header.Body;
        for (var rest = Tokens; hasEnd && rest.Kind != TokenKind.End && !Block.EndsClause(rest.Word);)
        {
            if (rest.Word == "function")
                throw rest.Place.Error("a nested function could change any variable. Move it below the last 'end', or run the file and save a MAT file.");
            if (rest.EndsStatement)
                rest.Next();
            else if (Block.StartsAt(rest))
                rest = Block.Scan(rest, _run).After;
            else
                Statement.Skim(ref rest);
        }
        ReadStatements();
        SettlePossibleReturn();
    }

    private void ReadScript()
    {
        while (ReadStatements() == Flow.Next && Tokens.Kind != TokenKind.End)
            Tokens = Tokens.Word == "function" ? Block.Scan(Tokens, _run).After : throw Tokens.Place.Error($"this '{Tokens.Word}' closes nothing.");
    }

    private void SettlePossibleReturn()
    {
        if (_possibleReturn is not var (line, before))
            return;
        foreach (Field changed in Variables.Snapshot().Values.Where(variable => !ReferenceEquals(variable, before.GetValueOrDefault(variable.Name))))
        {
            Math.Place = changed.Place;
            Spoil([changed.Name], $"it depends on the 'return' of line {line}, whose condition is unknown.");
        }
    }

    private Flow ReadStatement()
    {
        var start = Tokens;
        var statement = Statement.Skim(ref Tokens);
        var end = Tokens;
        _run.Charge(statement.Length);
        if (start.Word is "break" or "continue" or "return" && statement.Length == 1)
            return Enum.Parse<Flow>(start.Word, ignoreCase: true);

        NoteDesigns(start, statement);
        Tokens = start;
        string? unbounded = start.Word == "pkg" ? null : statement.Names.Find(name => SetAnything.Contains(name) && !Variables.Has(name)
            && !statement.Assigned.Contains(name) && !(name == "load" && statement.Assigned.Count > 0));
        if (statement.Assigned.Count == 0)
            ReadCommand(statement, unbounded);
        else if (unbounded is not null)
            LoseAll(unbounded);
        if (statement.Assigned.Count > 0 && !_assignments.TryRead(statement))
        {
            _run.Fail();
            _traces.Note(start, statement.Assigned[0]);
        }
        NoteReach(statement);
        Tokens = end;
        return Flow.Next;
    }

    /// <summary>Forgets what the functions of a statement may have set behind its back.</summary>
    private void NoteReach(Statement statement)
    {
        foreach (var (name, body) in _run.Reach.Functions(statement.Names.Where(name => !Variables.Has(name))))
        {
            if (body.Names.Contains("assignin") || body.Names.Contains("evalin"))
                LoseAll(name);
            Spoil(body.Globals.Where(_globals.Contains), $"it is global, and {UserText.Quoted(name)} may set it.");
        }
    }

    private void ReadCommand(Statement statement, string? unbounded)
    {
        var start = Tokens;
        string word = start.Word;
        Math.Target = word;
        if (word == "global")
            _globals.UnionWith(statement.Names[1..]);
        if (word is "global" or "persistent" or "syms")
            Spoil(statement.Names[1..], "this statement is not a plain assignment.");
        else if (word == "set" && statement.Names is [_, var changed, ..] && Variables.Named(changed)?.Peek() is Mapping)
            Spoil([changed], "'set' changes it.");
        else if (word is "clear" or "clearvars" && !Variables.Has(word))
            Clear(word);
        else if (!Variables.Has(word) && word.Length > 0 && _run.Function(word) is not null)
            Expressions.TryRead(() => Expressions.ReadOutputs(0));
        else if (unbounded is not null || (word.Length > 0 && !Variables.Has(word) && MayBeScript(word, statement)))
            ReadOtherFile(unbounded ?? word);
        _traces.Note(start, null);
    }

    private bool MayBeScript(string word, Statement statement) =>
        (statement.Length == 1 && !Harmless.Contains(word))
            || (Statement.WordsAfter(Tokens) is [] && _run.Beside(word) is not null);

    /// <summary>Follows a script or a MAT file beside this one.</summary>
    private void ReadOtherFile(string command)
    {
        List<string>? words = _blocks.IsUncertain || command != Tokens.Word ? null : Statement.WordsAfter(Tokens);
        string? file = command is "run" or "source" ? (words is [var only] ? only : null)
            : words is [] && !SetAnything.Contains(command) ? command : null;
        if (command == "load" && words is not null && _run.Load(words) is { } data)
        {
            Variables.Load(data);
        }
        else if (file is not null && _run.Beside(file.EndsWith(".m", StringComparison.Ordinal) ? file[..^2] : file) is { } script)
        {
            Tokens = script;
            _run.Nested(() =>
            {
                ReadScript();
                return true;
            });
        }
        else
        {
            LoseAll(command);
        }
    }

    private void LoseAll(string command)
    {
        _run.Fail();
        Variables.LoseAll(Math.Place.Say($"{UserText.Quoted(command)} could change any variable, and what it does is not known."));
    }

    private void Clear(string command)
    {
        List<string>? words = _blocks.IsUncertain ? null : Statement.WordsAfter(Tokens);
        static bool AreNames(List<string> names) =>
            names.TrueForAll(name => name.All(letter => char.IsLetterOrDigit(letter) || letter == '_'));
        if (words is [] or ["all" or "-all" or "variables" or "classes", ..] || (Variables.IsEmpty && Variables.Loss is null))
            Variables.Clear();
        else if (words is ["-except" or "-x", .. var kept] && AreNames(kept))
            Variables.Snapshot().Keys.Except(kept).ToList().ForEach(Variables.Remove);
        else if (words is not null && AreNames(words))
            words.ForEach(Variables.Remove);
        else
            LoseAll(command);
    }

    private void NoteDesigns(ScriptLexer tokens, Statement statement)
    {
        if (_run.Mentions.Count == 0)
            return;
        var (resume, isField, isDeferred) = (Tokens, false, false);
        for (int i = 0; i < statement.Length; i++, tokens.Next())
        {
            if (!isField && DesignCall.StartsAt(tokens) && !Variables.Has(tokens.Text) && _run.Function(tokens.Text) is null)
            {
                Math.Target = $"an argument of {tokens.Text}";
                Tokens = tokens;
                string function = Expressions.FieldName();
                Tokens.Next();
                List<Argument> arguments = Expressions.TryRead(Expressions.ReadArguments) ?? [];
                if (isDeferred)
                    arguments = arguments.ConvertAll(argument => argument with { Value = new Unreadable(Math.Error("it stands in an anonymous function.").Message) });
                _run.Fail();
                _run.Designs.Add(new(function, tokens.Place, arguments, Variables.Share("C"), Variables.Share("D")));
            }
            (isField, isDeferred) = (tokens.Is("."), isDeferred || tokens.Is("@"));
        }
        Tokens = resume;
    }
}
