using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Text;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Reading;

/// <summary>Makes one problem of a file, the file of --with and the flags, or one message of all that is wrong with them.</summary>
internal sealed class ProblemAssembly(Mapping plant, Mapping? overlay, Place file, ReadOptions options, Budget budget)
{
    private static readonly string[] SignedKeys = ["K0", "fixed", "lower", "upper", "constraints"];

    private readonly FullState? _fullState = options.FullState ? new(file, options, budget) : null;

    /// <exception cref="InvalidProblemException">They are no problem.</exception>
    public ProblemReading Assemble(string defaultName, string origin)
    {
        Dictionary<string, Field>? fields = null;
        Problem problem;
        try
        {
            fields = FieldSelection.Select(plant, overlay, file, options);
            problem = Bind(fields, defaultName);
        }
        catch (InvalidProblemException first) when (fields is not null)
        {
            throw WithOtherFaults(first, fields, hasAllSizes: true);
        }
        catch (InvalidProblemException first) when (!plant.IsWorkspace && overlay is not { IsWorkspace: true })
        {
            throw Unselected(first);
        }

        // The compiler names a single one just as well.
        if (KeyFaults.OfValues(problem, fields) is { Count: > 1 } faults)
            throw FaultList.Join(faults);
        return new(new(problem.Name!, origin, problem), Sources(fields, problem)) { Rewritten = _fullState?.Rewritten ?? [] };
    }

    private Problem Bind(Dictionary<string, Field> fields, string defaultName)
    {
        CheckEmptyStructure(fields);
        var problem = _fullState?.Bind(fields, defaultName) ?? new ProblemBinder(file, options.Ignore, budget).Bind(fields, defaultName);
        if (options.Feedback is not { } sign)
            return problem;

        bool Has(string key) => fields.TryGetValue(key, out var field) && !field.IsEmpty();
        if (problem.Feedback != sign && Has("feedback") && Array.FindAll(SignedKeys, Has) is [_, ..] signed)
        {
            throw fields["feedback"].Error($"is {fields["feedback"].AsText().Trim()}, so --feedback would reverse the meaning of {Wording.Listed(signed)}. "
                + "Leave out --feedback, or change the file.");
        }
        return problem with { Feedback = sign };
    }

    private void CheckEmptyStructure(Dictionary<string, Field> fields)
    {
        if (!fields.TryGetValue("structure", out var structure) || !structure.IsEmpty())
            return;
        KeyFaults.RefuseBlankMask(structure);
        options.Notice?.Invoke(structure.Place.Say($"{UserText.Plain(structure.Name)} is empty, so it holds no entry of K at zero."));
    }

    private Dictionary<string, KeySource> Sources(Dictionary<string, Field> fields, Problem problem)
    {
        var sources = fields.Where(pair => pair.Value.Peek() is null || !pair.Value.IsEmpty())
            .ToDictionary(pair => pair.Key, pair => new KeySource(pair.Value.Name, pair.Value.Place, pair.Value.Origin));
        if (Keys.Matrices.Where(key => key.PerModel && problem.Models.Any(key.IsGiven)).Select(key => key.Name).ToList() is [_, ..] own)
            sources["models"] = sources["models"] with { Origin = $"with their own {Wording.Listed(own)}" };
        if (options.Feedback is not null)
            sources["feedback"] = KeySource.OfFlag("--feedback");
        if (options.FullState)
        {
            sources.Remove("outputs");
            (sources["C"], sources["D"]) = (KeySource.OfFlag("--full-state", "I"), KeySource.OfFlag("--full-state", "0"));
            if (sources.TryGetValue("Qy", out var qy))
                sources["Qy"] = qy with { Origin = $"{qy.Origin}, multiplied out with the C and D of the file".TrimStart(',', ' ') };
        }
        return sources;
    }

    private InvalidProblemException WithOtherFaults(InvalidProblemException first, Dictionary<string, Field> fields, bool hasAllSizes)
    {
        string[] dropped = options.FullState ? FullState.Dropped : [];
        var counting = fields.Where(pair => !dropped.Contains(pair.Key)).ToDictionary();
        return new KeyFaults(file, [.. options.Ignore, .. dropped], budget).Beside(first, counting, hasAllSizes && !options.FullState);
    }

    /// <summary>The fault of a file whose keys could not be sorted, with those of the keys that are known, and any flags that mend it.</summary>
    private InvalidProblemException Unselected(InvalidProblemException first)
    {
        var documents = overlay is null ? (Mapping[])[plant] : [plant, overlay];
        var mapped = documents.SelectMany(document => options.Map.Values.Select(name => FieldSelection.Find(document, name))).ToHashSet();
        var byKey = documents.SelectMany(document => FieldSelection.Without(document.Fields, options.Ignore))
            .Where(field => !KeyNames.IsNote(field.Name) && !mapped.Contains(field))
            .ToLookup(field => KeyNames.Problem.Find(field.Name));
        bool IsMapped(string key) => options.Map.Keys.Any(other => KeyNames.Problem.Find(other) == key);
        var known = byKey.Where(same => same.Key is { } key && !IsMapped(key)).ToDictionary(same => same.Key!, same => same.Last());
        List<Field> unknown = [.. byKey[null]];

        if (!Attachments.Has(file.File ?? "")
            && RenamingFlags.For(unknown, key => known.ContainsKey(key) || IsMapped(key)) is { } flags && Works(flags))
            return FaultList.Join([first], advice: $"To read the file as it is, add {flags}");
        bool hasAllSizes = options.Map.Count == 0 && unknown.Count <= FaultList.MostShown
            && !unknown.Any(field => KeyFaults.SettlesSize(KeyNames.Problem.Find(KeyNames.Problem.Nearest(field.Name)))
                || KeyFaults.SettlesSize(KeyNames.Problem.Likely(field.Name)));
        return WithOtherFaults(first, known, hasAllSizes);
    }

    private bool Works(RenamingFlags flags)
    {
        try
        {
            var tried = flags.AddedTo(options) with { Notice = null };
            var fields = FieldSelection.Select(plant, overlay, file, tried);
            return KeyFaults.OfValues(new ProblemAssembly(plant, overlay, file, tried, budget).Bind(fields, ""), fields).Count == 0;
        }
        catch (InvalidProblemException)
        {
            return false;
        }
    }
}
