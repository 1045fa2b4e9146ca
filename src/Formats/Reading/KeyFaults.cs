using Gainsmith.Formats.Documents;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Reading;

/// <summary>Looks at each key by itself, to find the faults that the first one would hide.</summary>
/// <param name="file">The file.</param>
/// <param name="ignored">The keys to drop from each model.</param>
/// <param name="budget">What pays for the matrices.</param>
internal sealed class KeyFaults(Place file, IReadOnlyList<string> ignored, Budget budget)
{
    // A large input is refused at its first fault, before the rest is decoded.
    private const int MostEntries = 40_000, MostBytes = 1 << 24;

    private readonly List<InvalidProblemException> _found = [];

    private bool MayGoOn => budget.Spent < MostBytes && _found.Count <= FaultList.MostShown;

    /// <summary>Whether the key settles a size that other keys have to match.</summary>
    public static bool SettlesSize(string? key) =>
        key is "num" or "den" or "controller" || (key is not null && Keys.Matrix(key) is { Shorthand: Shorthand.None });

    /// <summary>
    /// A null or [] is how programs write a key that they leave out. A bare key is more likely a mask that went astray.
    /// </summary>
    public static void RefuseBlankMask(Field structure)
    {
        if (structure.Value is Nothing { IsBlank: true })
            throw structure.Error("is empty. Give it a matrix of 0 and 1 or 'diagonal', or remove it to leave every entry of K free.");
    }

    /// <summary>
    /// The sizes that clash, the weights that are not semidefinite and the values out of range, in a problem with one
    /// model.
    /// </summary>
    public static List<InvalidProblemException> OfValues(Problem problem, IReadOnlyDictionary<string, Field> fields)
    {
        List<InvalidProblemException> faults = [];
        if (problem is not ({ A: not null, B: not null, Num: null, Models: [] } or { A: null, Num: not null, Den: not null, Models: [] }))
            return faults;
        var sizes = Sizes.Of(problem);
        foreach (var key in Keys.Matrices.Where(key => key.IsGiven(problem) && fields.ContainsKey(key.Name) && key.Shorthand != Shorthand.PerInput))
        {
            var (rows, columns) = (sizes[key.Rows], sizes[key.Columns]);
            if (rows.Size == 0 || columns.Size == 0 || faults.Any(fault => fault.Key == rows.Owner || fault.Key == columns.Owner))
                continue;
            try
            {
                var matrix = key.ValueIn(problem, sizes)!;
                MatrixChecks.RequireShape(key.Name, matrix, rows, columns);
                if (key.IsSymmetric && rows.Size * rows.Size <= MostEntries)
                    MatrixChecks.RequireSemidefinite(key.Name, matrix);
            }
            catch (InvalidProblemException fault)
            {
                faults.Add(fields[key.Name].Place.KeyError(fault.Key ?? key.Name, fault.Cause));
            }
        }

        bool hasSizes = !faults.Exists(fault => SettlesSize(fault.Key));
        foreach (Action check in ValueChecks.Of(problem, hasSizes ? sizes : null))
        {
            try
            {
                check();
            }
            catch (InvalidProblemException fault) when (fault.Key is { } key)
            {
                faults.Add(fields.GetValueOrDefault(key.Split('[')[0])?.Place.KeyError(key, fault.Cause) ?? fault);
            }
        }
        return faults;
    }

    /// <summary>The fault that stopped the reading, with the others of these fields.</summary>
    /// <param name="first">That fault.</param>
    /// <param name="fields">The fields by key.</param>
    /// <param name="hasAllSizes">Whether no key that settles a size can be missing from them.</param>
    public InvalidProblemException Beside(InvalidProblemException first, IReadOnlyDictionary<string, Field> fields, bool hasAllSizes)
    {
        var sound = fields.Where(pair => IsSound(Keys.Named(pair.Key), pair.Value)).ToDictionary();
        bool HasSizes() => hasAllSizes && !fields.ContainsKey("models") && fields.Keys.Where(SettlesSize).All(sound.ContainsKey);
        bool Has(string one, string other) => sound.ContainsKey(one) && sound.ContainsKey(other);
        if ((Has("A", "B") || Has("num", "den")) && HasSizes())
            CheckSizes(sound);
        var others = _found.DistinctBy(FaultList.Statement)
            .Where(fault => !first.Message.Contains(FaultList.Statement(fault), StringComparison.Ordinal));
        return FaultList.Join([first, .. others]);
    }

    private void CheckSizes(Dictionary<string, Field> fields)
    {
        var plant = fields.Where(pair => SettlesSize(pair.Key)).ToDictionary();
        Problem Bound(Dictionary<string, Field> some) => new ProblemBinder(file, ignored, budget).Bind(some, "");
        int before = _found.Count;
        if (!Passes(() => _found.AddRange(OfValues(Bound(plant), plant))) || (_found.Count > before && plant.ContainsKey("A")))
            return;
        foreach (var (key, field) in fields.Where(pair => !SettlesSize(pair.Key)))
        {
            var one = new Dictionary<string, Field>(plant) { [key] = field };
            Passes(() => _found.AddRange(OfValues(Bound(one), one)));
        }
    }

    private bool IsSound(Key key, Field field) => field.Peek() is not Numbers { Count: > MostEntries } && Passes(() =>
    {
        if (key.Name == "structure")
            RefuseBlankMask(field);
        if (field.IsEmpty())
            return;
        switch (key)
        {
            case MatrixKey { Shorthand: Shorthand.Mask } when field.Value is Words:
                break;
            case MatrixKey matrix:
                var written = new MatrixField(field, budget);
                _ = matrix.HasGaps ? written : written.Finite();
                break;
            case ChoiceKey choice:
                field.AsChoice(choice.Words);
                break;
            case Key<Controller?>:
                ControllerField.Read(field, budget);
                break;
            case Key<double>:
                field.AsNumber(budget);
                break;
            case Key<IReadOnlyList<Model>>:
                foreach (var (name, model) in field.AsMappings().TakeWhile(_ => MayGoOn))
                    CheckModel(name, FieldSelection.Without(model.Fields, ignored));
                break;
            case Key<IReadOnlyList<Equality>>:
                foreach (var (name, constraint) in field.AsMappings().TakeWhile(_ => MayGoOn))
                    Passes(() => KeyNames.Constraint.Match(constraint.Fields, $" in {UserText.Plain(name)}"));
                break;
        }
    });

    private void CheckModel(string name, List<Field> members)
    {
        Passes(() => KeyNames.Model.Match(members, $" in {UserText.Plain(name)}"));
        foreach (var member in members)
        {
            if (KeyNames.Model.Find(member.Name) is { } key)
                IsSound(key == Keys.Weight.Name ? Keys.Weight : Keys.Named(key), member with { Name = $"{name}.{member.Name}" });
        }
    }

    private bool Passes(Action check)
    {
        if (!MayGoOn)
            return false;
        try
        {
            check();
            return true;
        }
        catch (InvalidProblemException fault)
        {
            _found.Add(fault);
            return false;
        }
    }
}
