using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Scripts;

/// <summary>Works out a statement that sets variables, or parts of them.</summary>
internal sealed class ScriptAssignments(ScriptExpressions expressions, ScriptMath math, ScriptVariables variables)
{
    private ref ScriptLexer Tokens => ref expressions.Tokens;

    /// <summary>False where what it sets is now unknown.</summary>
    public bool TryRead(Statement statement)
    {
        string name = math.Target = statement.Assigned[0];
        var path = new List<PathStep>();
        bool isPlain = statement.Assigned.Count == 1 && Tokens.Word == name;
        try
        {
            if (isPlain)
                Assign(name, path);
            else
                AssignSeveral();
            return !isPlain || !variables.IsUnknown(name, path);
        }
        catch (InvalidProblemException error)
        {
            statement.Assigned.ForEach(target => variables.Spoil(target, path, error));
            return false;
        }
    }

    /// <summary><c>[A, ~, C] = f(…)</c>.</summary>
    private void AssignSeveral()
    {
        List<string> targets = [];
        for (bool isList = Tokens.Take("["); !isList || !Tokens.Take("]"); Tokens.Take(","))
            targets.Add(!isList ? throw math.Error("this statement is not a plain assignment.") : Tokens.Take("~") ? "~" : expressions.FieldName());
        Value[] values = Tokens.Take("=") ? expressions.ReadOutputs(targets.Count) : throw expressions.Unexpected();
        if (!Tokens.EndsStatement)
            throw expressions.Unexpected();
        foreach (var (target, value) in targets.Zip(values).Where(pair => pair.First != "~"))
            variables.Set(target, [], value);
    }

    private void Assign(string name, List<PathStep> path)
    {
        List<Numbers?>? subscripts = null;
        for (Tokens.Next(); !Tokens.Take("=");)
        {
            Budget.CheckDepth(path.Count + 1, math.Place);
            RefuseUpdateOperator();
            if (subscripts is not null)
                path.Add(new(null, expressions.Position(subscripts)));
            subscripts = null;
            if (Tokens.Take("."))
                path.Add(new(ScriptSystems.PartName(variables.Find(name, path), expressions.FieldName())));
            else if (Tokens.Is("{") && variables.Find(name, path) is Numbers { Count: > 0 })
                throw expressions.Unexpected();
            else if (Tokens.Take("{"))
                path.Add(new(null, expressions.Position(expressions.Subscripts(variables.Find(name, path), "}"))));
            else
                subscripts = Tokens.Take("(") ? expressions.Subscripts(variables.Find(name, path), ")") : throw expressions.Unexpected();
        }

        var value = expressions.Read();
        if (!Tokens.EndsStatement)
            throw expressions.Unexpected();
        if (subscripts is null)
        {
            variables.Set(name, path, value);
        }
        else if (value is Mapping)
        {
            variables.Set(name, [.. path, new(null, expressions.Position(subscripts))], value);
        }
        else if (value is Numbers { Count: 0 } && variables.Find(name, path) is Numbers whole)
        {
            variables.Set(name, path, new ScriptIndexing(math).Delete(whole, subscripts));
        }
        else
        {
            var old = math.Matrix(variables.Find(name, path) ?? new Numbers(0, 0, []));
            variables.Set(name, path, new ScriptIndexing(math).Set(old, subscripts, math.Matrix(value), variables.IsShared(name)), isShared: false);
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
            throw math.Error($"the operator '{Tokens.Text}{ahead.Text}' is not understood. Write the assignment out, as in x = x {Tokens.Text} 1.");
    }
}
