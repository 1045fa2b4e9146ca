using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Scripts;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Reading;

/// <summary>Decides which problem a script states: that of its design call, or that of its variable names.</summary>
internal static class ScriptProblem
{
    private const string SaveAdvice = "Run the script with save('problem.mat', '-v7') at its end, and solve that file.";

    private static readonly string[] OwnKeys = ["structure", "fixed", "constraints", "K0", "feedback", "lower", "upper", "minDecayRate", "models"];

    public static Mapping Of(Script script, Place file, ReadOptions options)
    {
        var (calls, mentions) = (script.Run.Designs, script.Run.Mentions.FindAll(mention => !script.Variables.Has(mention.Function) && script.Run.Function(mention.Function) is null));
        string? ownKey = Array.Find(OwnKeys, script.Variables.Has)
            ?? (script.Variables.Named("X0")?.Peek() is Numbers x0 && x0.Rows == x0.Columns && x0.Rows > 1 ? "X0" : null);
        if (options.Line is { } line)
        {
            // A file beside the script may have a call on the same line.
            calls = calls.FindAll(call => call.Place.Line == line);
            calls = calls.FindAll(call => call.Place.File == file.File) is [_, ..] own ? own : calls;
            if (calls.Count == 0)
                throw file.At(line).Error("no call of lqr, dlqr, lqry, lqi or lqrd is reached here."
                    + (script.Run.Designs.Count == 0 ? "" : $" {Choice(script.Run.Designs, file)}"));
        }
        else if (ownKey is not null || (calls.Count == 0 && mentions.Count == 0))
        {
            if (calls is [var passedOver, ..])
                options.Notice?.Invoke(file.Say($"it sets {ownKey}, so it is read by its variable names. --line {passedOver.Place.Line} takes the call of {passedOver.Function} instead."));
            return ByNames(script.Variables);
        }
        else if (calls.Count == 0)
        {
            throw mentions[0].Place.Error($"this call of {mentions[0].Function} is never reached by what can be followed, so its problem "
                + "is not known. Call its function in a plain assignment, or remove it to have the script read by its variable names.");
        }
        else
        {
            foreach (var (function, place) in mentions.Where(mention => !calls.Exists(call => call.Place == mention.Place)))
                options.Notice?.Invoke(place.Say($"this call of {function} is not reached by what can be followed, so it does not count."));
        }
        return OfCalls(calls, script, file, options);
    }

    /// <summary>A variable of a MAT file as a script sees it: a stored ss object is a system.</summary>
    public static Field Loaded(Field variable) => new(variable.Name, variable.Place, () =>
        variable.Glimpse() is StoredObject { ClassName: "ss" } stored && StoredSystem.TryOpen(variable.Name, variable.Place, stored) is { } parts
            ? new Mapping([.. parts.Fields.Where(part => !part.IsEmpty())]) { MadeBy = "ss" }
            : variable.Glimpse());

    private static string Choice(List<DesignCall> calls, Place file) =>
        $"Choose one with {UserText.List(Choosable(calls, file).Select(call => Flag(call, file)))}.";

    private static IEnumerable<DesignCall> Choosable(List<DesignCall> calls, Place file) =>
        calls.OrderBy(call => call.Place.File != file.File).DistinctBy(call => call.Place.Line);

    private static string Flag(DesignCall call, Place file) => $"--line {call.Place.Line} ({call.Function}"
        + (call.Place.File == file.File ? ")" : $" in {UserText.Plain(Path.GetFileName(call.Place.File) ?? "")})");

    private static Mapping OfCalls(List<DesignCall> calls, Script script, Place file, ReadOptions options)
    {
        bool isOneLine = calls.TrueForAll(call => call.Place == calls[0].Place);
        InvalidProblemException Several() => isOneLine
            ? calls[0].Place.Error($"{calls[0].Function} is called here with several problems. Keep the one that you want.")
            : file.Error($"the script designs more than one gain. {Choice(calls, file)}");
        DesignProblem Posed(DesignCall call)
        {
            try
            {
                return new(call, script);
            }
            catch (InvalidProblemException error)
            {
                throw isOneLine ? new InvalidProblemException($"{error.Message} {call.SaveAdvice()}".TrimEnd(), error) : Several();
            }
        }

        DesignProblem problem = Posed(calls[0]);
        if (!calls.Skip(1).All(call => Posed(call).IsSame(problem)))
            throw Several();
        if (problem.HasOwnStates)
            options.Notice?.Invoke(calls[0].Place.Say("the states are those of tf2ss. MATLAB's ss scales them otherwise, so its full-state gain differs, though its poles do not."));

        // --map reaches the variables. A key that has the name of one gives way, since keys are in any case.
        Mapping variables = script.Variables.ToWorkspace();
        Field[] mapped = [.. options.Map.Values.Distinct().Select(name => FieldSelection.Find(variables, name) is { } found ? found with { Name = name } : null).OfType<Field>()];
        Field Advised(Field field) => WithAdvice(field, "--full-state needs no C.") with
        {
            Name = Array.Exists(mapped, other => other.Name == field.Name) ? field.Name + " " : field.Name,
        };
        return new([.. problem.Fields.Select(Advised), .. mapped]);
    }

    private static Mapping ByNames(ScriptVariables variables)
    {
        if (variables.Loss is { } loss)
            throw new InvalidProblemException($"{loss} {SaveAdvice}");

        // Beside the matrices, a system that was derived for a plot is no rival of theirs. Without them, a tf replaces its makings.
        Mapping workspace = variables.ToWorkspace();
        var makings = workspace.Fields.Where(variable => variable.Peek() is Mapping { MadeBy: "tf" }).SelectMany(variable => variable.Ingredients).ToHashSet();
        bool IsMaking(Field variable) => !variables.Has("A") && (variable.Name is "s" or "z"
            ? variable.Peek() is Mapping { MadeBy: "tf" }
                && workspace.Fields.Any(other => other.Ingredients.Contains(variable.Name))
            : variable.Name is "num" or "den" or "Ts" && makings.Contains(variable.Name));

        Field Shown(Field variable) => variable.Peek() switch
        {
            Mapping { MadeBy: "tf" } when variables.Has("A") => new(variable.Name, variable.Place, new StoredObject("tf")),
            Mapping { MadeBy: "c2d" } when variables.Has("A") && variables.Has("C") => new(variable.Name, variable.Place, new Nothing()),
            { } value when ScriptDelays.Holds(value) =>
                new(variable.Name, variable.Place,
                    ScriptDelays.AsKeys(value))
                { Ingredients = variable.Ingredients, Traces = variable.Traces },
            _ => WithAdvice(variable, SaveAdvice),
        };
        return workspace with { Fields = [.. workspace.Fields.Where(variable => !IsMaking(variable)).Select(Shown)] };
    }

    private static Field WithAdvice(Field field, string advice) => field.Glimpse() is Unreadable unknown
        ? new(field.Name, field.Place, unknown with { Reason = $"{unknown.Reason} {advice}" }) { Ingredients = field.Ingredients, Traces = field.Traces }
        : field;
}
