using Gainsmith.Formats.Documents;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Reading;

/// <summary>Makes the matrices of one plant, its weights and its initial states.</summary>
internal sealed class ModelBinder
{
    public static readonly MatrixKey[] Matrices = Array.FindAll(Keys.Matrices, key => key.PerModel);

    private readonly Dictionary<string, MatrixField> _matrices;

    private ModelBinder(Dictionary<string, MatrixField> matrices) => _matrices = matrices;

    public static ModelBinder Of(IReadOnlyDictionary<string, Field> fields, Budget budget)
    {
        var given = Matrices.Select(key => key.Name).Where(fields.ContainsKey);
        return new(given.ToDictionary(name => name, name => new MatrixField(fields[name], budget)));
    }

    public bool Has(string key) => _matrices.ContainsKey(key);

    /// <summary>This model with the chosen matrices of the base that it does not replace.</summary>
    public ModelBinder Over(ModelBinder basis, Func<Numbers, bool> take)
    {
        var inherited = basis._matrices.Where(pair => !Has(pair.Key) && !Keys.Named(pair.Key).OtherForm.Any(Has) && take(pair.Value.Written));
        return new(_matrices.Concat(inherited).ToDictionary());
    }

    /// <summary>The sizes, from the declared shapes alone.</summary>
    public Sizes Measure()
    {
        var a = _matrices["A"];
        if (Math.Max(a.Written.Rows, a.Written.Columns) > Limits.States)
            throw a.Source.Error($"is {a.Written.Rows}×{a.Written.Columns}, which {Budget.TooManyStates}");
        if (a.Written.Rows != a.Written.Columns)
            throw a.Source.Error($"is {a.Written.Rows}×{a.Written.Columns}, but must be square: one row and one column per state.");

        int n = a.Written.Rows;
        int? RowsOf(string key) => _matrices.GetValueOrDefault(key)?.WithColumns(n).Rows;
        int? ColumnsOf(string key) => _matrices.GetValueOrDefault(key)?.WithRows(n).Columns;
        return new(n, ColumnsOf("B") ?? 0, RowsOf("C") ?? n, RowsOf("C1") ?? 0, ColumnsOf("B1") ?? 0);
    }

    /// <summary>What the matrices take at their full size, not counting those that are decoded already.</summary>
    public double Bytes(Sizes sizes)
    {
        double count = 0;
        foreach (var (name, matrix) in _matrices)
        {
            MatrixKey key = Keys.Matrix(name)!;
            if (key.IsSymmetric && matrix.Written.IsVector)
                count += Math.Pow(sizes[key.Rows].Size, 2);
            else if (!matrix.Written.IsDecoded && !matrix.Written.IsPrepaid)
                count += matrix.Written.Count;
        }
        return sizeof(double) * count;
    }

    public Model Bind(Model model, Sizes sizes)
    {
        foreach (MatrixKey key in Matrices.Where(key => Has(key.Name)))
        {
            var matrix = _matrices[key.Name].As(key, sizes);

            // In one of the models, zeros still have to override the base.
            if (!(key.ZeroIsAbsent && model is Problem && Vectors.IsZero(matrix)))
                model = key.Set(model, matrix);
        }
        return model;
    }
}
