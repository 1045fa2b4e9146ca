using Gainsmith.Numerics.Messages;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Messages.InvalidProblemException;

namespace Gainsmith.Numerics.Problems;

/// <summary>How a problem differs from the one given.</summary>
/// <param name="Values">Weights and limits by name. Null switches a limit off.</param>
/// <param name="Switched">The entries of K, counted by rows from 0, that are now off if they were on, or the reverse.</param>
internal sealed record TuneChanges(IReadOnlyDictionary<string, double?> Values, IReadOnlyList<int> Switched);

/// <summary>What a user can change in a problem while tuning it, and the problem that comes of those changes.</summary>
internal sealed class TunableProblem
{
    private readonly Problem _given;
    private readonly double? _holdStep;

    /// <exception cref="InvalidProblemException">The problem is not valid.</exception>
    public TunableProblem(Problem problem, double? holdStep)
    {
        (_given, _holdStep, Sketch) = (problem, holdStep, Compiler.Sketch(problem, holdStep));
        Basis = ControllerForm.Expanded(UsualTuning.Completed(problem));
        Weights = TuneWeights.Of(Basis);
        ModelWeights = Basis.Models.Count < 2 ? [] : [.. Basis.Models.Select((model, i) =>
            new TuneWeight($"models[{i + 1}].weight", model.Name ?? $"model {i + 1}", model.Weight, IsFactor: false))];
    }

    /// <summary>The names and the sizes of the problem.</summary>
    public CompiledProblem Sketch { get; }

    /// <summary>The problem with any usual tuning spelt out, and with every key about K at its full size.</summary>
    public Problem Basis { get; }

    public TuneWeights[] Weights { get; }

    public TuneWeight[] ModelWeights { get; }

    public bool IsOn(int row, int column) => Basis.Structure?.At(row, column) != 0;

    /// <summary>Why switching an entry would contradict the problem or do nothing; null where it can be switched.</summary>
    public string? WhyHeld(int row, int column)
    {
        var (lower, upper) = GainSetBuilder.Range(Basis, row, column);
        return Basis.Fixed?.At(row, column) is { } value and not double.NaN ? $"It is fixed at {Wording.Exact(value)}."
            : lower > 0 || upper < 0 ? "Its bounds do not allow 0."
            : null;
    }

    /// <summary>Why the problem cannot have a limit; null where it can.</summary>
    public string? WhyNot(LimitKey limit)
    {
        try
        {
            // A limit would have a large plant compiled in full, so its stand-in is asked. A sparse one refuses at once.
            Problem problem = SparseProblem.Is(Basis) ? Basis : Sketch.Problem;
            if (!limit.IsGiven(problem))
                Compiler.Sketch((Problem)limit.Set(problem, limit.IsUpper ? 1e9 : 1e-9), _holdStep);
            return null;
        }
        catch (InvalidProblemException fault)
        {
            return fault.Message;
        }
    }

    /// <summary>The problem with the changes. Whether that is valid shows when it is compiled.</summary>
    /// <exception cref="InvalidProblemException">A change names nothing of this problem, or a weight is negative.</exception>
    public Problem With(TuneChanges changes)
    {
        Validate(changes);
        if (changes is { Values.Count: 0, Switched.Count: 0 })
            return _given;
        Problem problem = WithWeights(changes.Values);
        foreach (LimitKey limit in LimitKeys.All.Where(limit => changes.Values.ContainsKey(limit.Name)))
            problem = (Problem)limit.Set(problem, changes.Values[limit.Name]);
        if (changes.Switched.Count > 0)
            problem = problem with { Structure = Structure([.. changes.Switched]) };

        // Without its last limit, a problem that states no weight would get the usual tuning, and with it a limit again.
        return UsualTuning.Applies(problem) ? problem with { Norm = Norm.H2 } : problem;
    }

    private void Validate(TuneChanges changes)
    {
        HashSet<string> weights =
            [.. Weights.SelectMany(group => group.All).Concat(ModelWeights).Select(weight => weight.Name)];
        foreach (var (name, value) in changes.Values.Where(change => LimitKeys.Named(change.Key) is null))
        {
            if (!weights.Contains(name))
                throw OfKey(name, "is no weight or limit of this problem.");
            if (value is not (>= 0 and <= double.MaxValue))
                throw OfKey(name, "must be 0 or a positive number.");
        }
        GainLayout layout = Sketch.Layout;
        if (changes.Switched.Any(entry => entry < 0 || entry >= layout.Rows * layout.Columns))
            throw OfKey("K", $"is {layout.Rows}×{layout.Columns}, and has no such entry.");
    }

    private Problem WithWeights(IReadOnlyDictionary<string, double?> values)
    {
        // A model gets only the keys that change, and goes on inheriting the others.
        Model Changed(Model own, Model whole)
        {
            Model before = TuneWeights.Explicit(whole, Basis);
            Model after = Weights.Aggregate(before, (model, weights) => weights.Changed(model, values));
            return ReferenceEquals(after, before) ? own : Keys.Matrices
                .Where(key => key.PerModel && !ReferenceEquals(key.Get(after), key.Get(whole)))
                .Aggregate(own, (model, key) => key.Copied(model, after));
        }

        Model Weighed(Model model, int i) => ModelWeights.Length == 0 ? model
            : model with { Weight = values.GetValueOrDefault(ModelWeights[i].Name) ?? model.Weight };
        if (Basis.Models.Count == 0)
            return (Problem)Changed(Basis, Basis);
        Problem problem = Basis with { Models = [.. Basis.Models.Zip(Keys.ModelsOf(Basis), Changed).Select(Weighed)] };
        return Keys.Matrices.Where(key => key.PerModel && key.IsGiven(Basis) && !Basis.Models.Any(key.IsGiven))
            .Aggregate(problem, SharedAgain);
    }

    /// <summary>Puts a key that is the same in all models back at the top level, where the user will look for it.</summary>
    private static Problem SharedAgain(Problem problem, MatrixKey key) =>
        key.Get(problem.Models[0]) is { } first && problem.Models.All(model => first.Equals(key.Get(model)))
            ? (Problem)key.Set(problem, first) with { Models = [.. problem.Models.Select(model => key.Set(model, null))] }
            : problem;

    private Matrix<double> Structure(HashSet<int> switched)
    {
        (int rows, int columns) = (Sketch.Layout.Rows, Sketch.Layout.Columns);
        return Matrix<double>.Build.Dense(rows, columns, (i, j) => IsOn(i, j) != switched.Contains(i * columns + j) ? 1 : 0);
    }
}
