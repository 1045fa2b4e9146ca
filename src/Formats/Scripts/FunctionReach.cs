using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Scripts;

/// <summary>What the functions of a script may change outside themselves, whether or not a call of them is followed.</summary>
internal sealed class FunctionReach(ScriptRun run)
{
    private readonly Dictionary<string, Block?> _bodies = [];

    /// <summary>The functions among these names, and all that they name in turn.</summary>
    public List<(string Name, Block Body)> Functions(IEnumerable<string> names)
    {
        List<(string, Block)> found = [];
        HashSet<string> seen = [];
        for (var open = new Queue<string>(names); open.TryDequeue(out string? name);)
        {
            if (!seen.Add(name) || BodyOf(name) is not { } body)
                continue;
            found.Add((name, body));
            run.Charge(body.Names.Count);
            foreach (string inner in body.Names)
                open.Enqueue(inner);
        }
        return found;
    }

    private Block? BodyOf(string name)
    {
        if (_bodies.TryGetValue(name, out Block? body))
            return body;
        try
        {
            body = run.Function(name) is { } header ? Block.Scan(header, run) : null;
        }
        catch (InvalidProblemException)
        {
            // A helper that cannot be parsed is refused where its value is needed.
            run.Fail();
        }
        return _bodies[name] = body;
    }
}
