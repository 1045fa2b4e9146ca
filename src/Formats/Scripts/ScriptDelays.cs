using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Scripts;

/// <summary>
/// The dead times of a script's systems. MATLAB keeps three, which add up, and counts them in samples where it can.
/// </summary>
internal static class ScriptDelays
{
    public const string AtInputs = "InputDelay", AtOutputs = "OutputDelay", Between = "IODelay";

    /// <summary>Whether a system has one, or may have. A stored system brings its own under the name of the key.</summary>
    public static bool Has(Mapping system) =>
        system.Fields.Any(part => (IsProperty(part) || part.Name == "delay") && !IsZero(part));

    /// <summary>Their sum, in the system's own unit: one number, or one per input. Null where no such sum describes them.</summary>
    public static Numbers? Total(Mapping system)
    {
        var (shared, perInput) = (0.0, Numbers.Scalar(0));
        foreach (Field part in system.Fields.Where(part => (IsProperty(part) || part.Name == "delay") && !IsZero(part)))
        {
            if (part.Name == "delay" || part.Peek() is not Numbers times)
                return null;
            if (part.Name == AtInputs && times.IsVector)
                perInput = times;
            else if (times.Entries.All(time => time == times[0, 0]))
                shared += times[0, 0];
            else
                return null;
        }
        return new(1, (int)perInput.Count, Array.ConvertAll(perInput.Entries, time => time + shared));
    }

    /// <summary>The value, in which every system has the key <c>delay</c> in place of those properties.</summary>
    public static Value AsKeys(Value value) => !Holds(value) ? value : value switch
    {
        Mapping { MadeBy: not null } system => system with
        {
            Fields = [.. system.Fields.Where(part => !IsProperty(part) && part.Name != "delay"), InSeconds(system)],
        },
        Mapping holder => holder with
        {
            Fields = [.. holder.Fields.Select(
                field => Holds(field.Peek()) ? new(field.Name, field.Place, AsKeys(field.Value)) : field)],
        },
        _ => new Items([.. ((Items)value).Values.Select(AsKeys)]),
    };

    public static bool Holds(Value? value) => value switch
    {
        Mapping { MadeBy: not null } system => system.Fields.Any(IsProperty),
        Mapping holder => holder.Fields.Any(field => Holds(field.Peek())),
        Items items => items.Values.Any(Holds),
        _ => false,
    };

    private static bool IsProperty(Field part) => part.Name is AtInputs or AtOutputs or Between;

    private static bool IsZero(Field part) => part.Peek() is Numbers times && times.Entries.All(time => time == 0);

    private static Field InSeconds(Mapping system)
    {
        Place place = system.Fields.Last(IsProperty).Place;
        double unit = ScriptSystems.Part(system, "Ts")?.Peek() is Numbers { Entries: [> 0 and var step] } ? step : 1;
        return new("delay", place, Total(system) is { } total
            ? new Numbers(1, total.Columns, Array.ConvertAll(total.Entries, time => unit * time))
            : new Unreadable(
                place.Say("the delays of this system are unknown, or differ between its outputs. Save tf of it in a MAT file.")));
    }
}
