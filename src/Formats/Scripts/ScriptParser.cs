using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Scripts;

/// <summary>Reads a .m script as far as it can be worked out. Nothing in it reaches the system.</summary>
internal static class ScriptParser
{
    /// <param name="text">The script.</param>
    /// <param name="file">Where it is from. Scripts, functions and MAT files beside a real file are followed.</param>
    /// <param name="budget">What pays for its values.</param>
    /// <param name="readData">Reads such a MAT file.</param>
    public static Script Parse(string text, Place file, Budget budget, Func<string, Value>? readData = null)
    {
        string? folder = readData is not null && File.Exists(file.File) ? Path.GetDirectoryName(file.File) : null;
        var run = new ScriptRun(budget) { Folder = folder, ReadData = readData };
        var scope = new ScriptScope(run, run.Open(text, file));
        scope.ReadFile();
        return new(run, scope.Variables);
    }

    /// <summary>Works out one expression that stands as the value of a field.</summary>
    public static Numbers Evaluate(string text, Field field, Budget budget)
    {
        var run = new ScriptRun(budget);
        (run.Math.Place, run.Math.Target) = (field.Place, field.Name);
        var expressions = new ScriptExpressions(new(text, field.Place), run, new(run.Math));
        var value = run.Math.Matrix(expressions.Read());
        return expressions.Tokens.Kind == TokenKind.End ? value : throw expressions.Unexpected();
    }
}

/// <summary>A script that has been read: its design calls, and its variables at the end.</summary>
internal sealed record Script(ScriptRun Run, ScriptVariables Variables);
