using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Problems;

/// <summary>A weight that a user can change.</summary>
/// <param name="Name">Its name in <see cref="TuneChanges"/>: <c>Q[2,2]</c>, or <c>Q</c> for a factor on all of Q.</param>
/// <param name="Label">The signal that it weighs.</param>
/// <param name="Value">Its value in the problem as given.</param>
/// <param name="IsFactor">Whether it multiplies what the problem has, as it must where the models differ.</param>
internal sealed record TuneWeight(string Name, string Label, double Value, bool IsFactor);

/// <summary>The weights that one key holds, in all the models that have it.</summary>
/// <remarks>
/// A new diagonal entry scales its row and its column too, as a change of the signal's unit would. So [Q N; N' R]
/// stays semidefinite wherever a slider goes.
/// </remarks>
internal sealed class TuneWeights
{
    /// <summary>Beyond this many signals there is only the factor on them all.</summary>
    private const int MostEntries = 200;

    private readonly MatrixKey _key;
    private readonly Controller? _controller;
    private readonly Dictionary<int, TuneWeight> _entries = [];

    private TuneWeights(MatrixKey key, Problem problem)
    {
        (_key, _controller) = (key, problem.Controller);
        var models = Keys.ModelsOf(problem).Select(model => Explicit(model, problem))
            .Select(model => (Model: model, Weights: WeightsOf(model))).Where(one => one.Weights.Count > 0).ToList();
        if (models is not [var (first, weights), ..])
            return;
        if (weights.Count <= MostEntries && models.TrueForAll(one => one.Weights.Keys.SequenceEqual(weights.Keys)))
        {
            foreach (var (i, weight) in weights)
            {
                bool isFactor = models.Exists(one => IsInZ(one.Model) || one.Weights[i] != weight);
                string name = IsRowsOfZ ? $"z{i + 1}" : Wording.Entry(key.Name, i, i);
                _entries[i] = new(name, LabelOf(first, i), isFactor ? 1 : weight, isFactor);
            }
        }
        All = _entries.Count == 1 ? [.. _entries.Values] : [new(key.Name, "all", 1, IsFactor: true), .. _entries.Values];
    }

    public string Key => _key.Name;

    /// <summary>The factor on all signals, unless there is only one, and then the weight of each.</summary>
    public TuneWeight[] All { get; } = [];

    /// <summary>C1 stands for the rows of z that hold no input, and D1 for the others.</summary>
    private bool IsRowsOfZ => _key.Name is "C1" or "D1";

    /// <summary>Those that count in a valid problem.</summary>
    public static TuneWeights[] Of(Problem problem) =>
    [
        .. Keys.Matrices.Where(key => key.Shorthand == Shorthand.Diagonal || key.Name is "C1" or "D1")
            .OrderBy(key => key.Name is "Q" or "Qy" or "C1" ? 0 : 1)
            .Select(key => new TuneWeights(key, problem)).Where(weights => weights.All.Length > 0),
    ];

    /// <summary>The model with the weights that it only implies, which a change to one of them must not turn off.</summary>
    public static Model Explicit(Model model, Problem problem) =>
        ControllerForm.WithImpliedSteps(model.Num is null ? model : TransferFunction.WithOutputWeight(model), problem);

    /// <summary>An <see cref="Explicit"/> model with new values, by the names of <see cref="All"/>.</summary>
    public Model Changed(Model model, IReadOnlyDictionary<string, double?> values)
    {
        Dictionary<int, double> before = WeightsOf(model);
        double Own(int i) => _entries.GetValueOrDefault(i) is { } entry && values.GetValueOrDefault(entry.Name) is { } value
            ? value * (entry.IsFactor ? before[i] : 1)
            : before[i];
        var after = before.Keys.ToDictionary(i => i, i => Own(i) * (values.GetValueOrDefault(Key) ?? 1));
        if (after.All(weight => weight.Value == before[weight.Key]))
            return model;

        double[] Roots(int count) =>
            [.. Enumerable.Range(0, count).Select(i => before.GetValueOrDefault(i) > 0 ? Math.Sqrt(after[i] / before[i]) : 1)];
        if (IsRowsOfZ)
        {
            double[] rows = Roots(model.C1!.RowCount);
            Matrix<double>? ByRows(Matrix<double>? part) => Scaled(part, rows, null);
            return model with { C1 = ByRows(model.C1), D1 = ByRows(model.D1), D11 = ByRows(model.D11) };
        }

        double[] roots = Roots(before.Count);
        if (IsInZ(model))
            return model with { D1 = Scaled(model.D1, null, roots) };
        Matrix<double> matrix = _key.ValueIn(model, SizesOf(model))!
            .MapIndexed((i, j, entry) => i == j ? after[i] : entry * (roots[i] * roots[j]), Zeros.Include);
        model = _key.Set(model, matrix);
        return Key switch
        {
            "Q" => model with { N = Scaled(model.N, roots, null) },
            "R" => model with { N = Scaled(model.N, null, roots) },
            _ => model,
        };
    }

    // Zeros may stand for a matrix of any size.
    private static Matrix<double>? Scaled(Matrix<double>? matrix, double[]? rows, double[]? columns) =>
        Vectors.IsZero(matrix) ? matrix : Products.Scaled(matrix!, rows, columns);

    private bool IsInZ(Model model) => IsRowsOfZ || (Key == "R" && model.C1 is not null);

    private Sizes SizesOf(Model model) => Sizes.Of(model) with { Controller = _controller };

    /// <summary>The weight of each signal; none where the model has no use for the key.</summary>
    private Dictionary<int, double> WeightsOf(Model model)
    {
        static bool Holds(Matrix<double>? matrix, int row) => matrix?.RowCount > row && matrix.Row(row).AbsoluteMaximum() > 0;
        IEnumerable<int> rowsOfZ = Enumerable.Range(0, model.C1?.RowCount ?? 0);
        if (IsRowsOfZ)
            return rowsOfZ.Where(row => Holds(model.D1, row) == (Key == "D1")).ToDictionary(row => row, _ => 1.0);

        Matrix<double>? given = _key.Get(model);
        bool counts = given is not null || Key switch
        {
            "Q" => model is { C1: null, Qy: null },

            // A row of z that holds both cannot trade states for inputs. A factor on the columns of D1 can.
            "R" => model.C1 is null || rowsOfZ.Any(row => Holds(model.C1, row) && Holds(model.D1, row)),
            "loadStep" or "setpointStep" => model.HasStep,
            _ => false,
        };
        return Enumerable.Range(0, counts ? SizesOf(model)[_key.Rows].Size : 0)
            .ToDictionary(i => i, i => given?.At(i, i) ?? _key.Default!(model, i, i));
    }

    private string LabelOf(Model model, int index)
    {
        IReadOnlyList<string>? outputs = model.Outputs ?? (model.C is null ? model.States : null);
        return _key.Rows switch
        {
            Dimension.States => SignalNames.Of(model.States, 'x', index),
            Dimension.Inputs => SignalNames.Of(model.Inputs, 'u', index),
            Dimension.Outputs => SignalNames.Of(outputs, 'y', index),
            Dimension.Integrators => SignalNames.Of(outputs, 'y', SizesOf(model).Layout.Integrated[index]),
            _ => SignalNames.Of(null, 'z', index),
        };
    }
}
