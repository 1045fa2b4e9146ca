using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Text;

namespace Gainsmith.Formats.Scripts;

/// <summary>What all scopes of one script share: its limits, its functions, the files beside it and its design calls.</summary>
internal sealed class ScriptRun
{
    /// <summary>What a statement that is not understood is charged, which bounds their number and so the time that they take.</summary>
    public const int FailureBytes = 1 << 16;

    private const int MaxCallDepth = 8;

    private readonly Dictionary<(string Name, bool IsFunction), ScriptLexer?> _beside = [];
    private readonly Dictionary<string, ScriptLexer> _functions = [];
    private long _tokensLeft = 2_000_000;
    private int _depth;

    public ScriptRun(Budget budget)
    {
        Math = new(budget);
        Systems = new(Math);
        Reach = new(this);
    }

    public ScriptMath Math { get; }

    public ScriptSystems Systems { get; }

    public FunctionReach Reach { get; }

    /// <summary>Where other scripts, functions and MAT files may lie; null where there is no such place.</summary>
    public string? Folder { get; init; }

    /// <summary>Reads a MAT file for <c>load</c>.</summary>
    public Func<string, Value>? ReadData { get; init; }

    public List<DesignCall> Designs { get; } = [];

    /// <summary>Where each design function is named, whether or not that place is reached.</summary>
    public List<(string Function, Place Place)> Mentions { get; } = [];

    /// <summary>How often a value has turned out unknown.</summary>
    public int Failures { get; private set; }

    /// <summary>Whether loops and functions may still be followed.</summary>
    public bool HasTime => _tokensLeft > 0;

    public void Charge(int tokens) => _tokensLeft -= tokens + 4;

    public void Fail()
    {
        Failures++;
        Math.Budget.Spend(FailureBytes, Math.Place, "the number of statements that are not understood");
    }

    /// <summary>The start of a text, once its functions are known.</summary>
    public ScriptLexer Open(string text, Place file)
    {
        _tokensLeft += text.Length;
        var start = FirstStatement(text, file);
        if (text.Contains("function", StringComparison.Ordinal) || text.Contains("lq", StringComparison.Ordinal))
            Index(start);
        return start;
    }

    /// <summary>The header of a function in this script, or in a file of that name beside it.</summary>
    public ScriptLexer? Function(string name) =>
        _functions.TryGetValue(name, out var header) ? header : Beside(name, isFunction: true);

    /// <summary>
    /// The start of a function file or of a script. One of the other kind stays unopened, so its calls do not count.
    /// </summary>
    public ScriptLexer? Beside(string name, bool isFunction = false)
    {
        if (_beside.TryGetValue((name, isFunction), out var start))
            return start;
        if (PathOf(name + ".m") is { } path && InputFile.ReadText(path, null) is var text
            && FirstStatement(text, new(path)).Word == "function" == isFunction)
            start = Open(text, new(path));
        return _beside[(name, isFunction)] = start;
    }

    /// <summary>The variables that <c>load</c> gets with these words; null where that is not known.</summary>
    public Mapping? Load(List<string> words)
    {
        if (words is not [var file, .. var names] || (PathOf(file + ".mat") ?? PathOf(file)) is not { } path
            || ReadData?.Invoke(path) is not Mapping data)
            return null;
        List<Field> chosen = [.. data.Fields.Where(variable => names.Count == 0 || names.Contains(variable.Name))];
        return chosen.Count >= names.Count ? new(chosen) : null;
    }

    /// <summary>Null unless the file lies in the script's own folder.</summary>
    public string? PathOf(string file) =>
        Folder is not null && Path.GetFileName(file) == file && Path.Combine(Folder, file) is var path && File.Exists(path) ? path : null;

    /// <summary>Runs a function or another script, and comes back to the statement that called it.</summary>
    public T Nested<T>(Func<T> run)
    {
        var (place, target) = (Math.Place, Math.Target);
        if (_depth >= MaxCallDepth || !HasTime)
            throw Math.Error("its calls go too deep, or take too long.");
        _depth++;
        try
        {
            return run();
        }
        finally
        {
            (Math.Place, Math.Target, _depth) = (place, target, _depth - 1);
        }
    }

    private static ScriptLexer FirstStatement(string text, Place file)
    {
        var start = new ScriptLexer(text, file);
        while (start.Kind != TokenKind.End && start.EndsStatement)
            start.Next();
        return start;
    }

    private void Index(ScriptLexer tokens)
    {
        for (var (startsStatement, isField) = (true, false); tokens.Kind != TokenKind.End; tokens.Next())
        {
            if (startsStatement && tokens.Word == "function" && FunctionHeader.Of(tokens) is { } header)
            {
                Math.Budget.Spend(FailureBytes, tokens.Place, "the number of functions");
                _functions.TryAdd(header.Name, tokens);
            }
            if (!isField && DesignCall.StartsAt(tokens) && Mentions.Count < 100)
                Mentions.Add((tokens.Text, tokens.Place));
            (startsStatement, isField) = (tokens.EndsStatement, tokens.Is("."));
        }
    }
}
