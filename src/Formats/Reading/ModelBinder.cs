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

    private static readonly PolynomialsKey[] Polynomials = [.. Keys.All.OfType<PolynomialsKey>()];

    private readonly Dictionary<string, MatrixField> _matrices;
    private readonly Dictionary<string, double[][][]> _polynomials;

    private ModelBinder(Dictionary<string, MatrixField> matrices, Dictionary<string, double[][][]> polynomials) =>
        (_matrices, _polynomials) = (matrices, polynomials);

    /// <summary>Whether it has any part of a transfer function.</summary>
    public bool IsFraction => _polynomials.Count > 0;

    /// <summary>The first key that the plant still needs; null if it is whole.</summary>
    public string? Missing => Array.Find(IsFraction ? ["num", "den"] : ["A", "B"], (string key) => !Has(key));

    public static ModelBinder Of(IReadOnlyDictionary<string, Field> fields, Budget budget)
    {
        var given = Matrices.Select(key => key.Name).Where(fields.ContainsKey);
        var fraction = Polynomials.Select(key => key.Name).Where(fields.ContainsKey);
        return new(
            given.ToDictionary(name => name, name => new MatrixField(fields[name], budget)),
            fraction.ToDictionary(name => name, name => fields[name].AsPolynomials(budget)));
    }

    public bool Has(string key) => _matrices.ContainsKey(key) || _polynomials.ContainsKey(key);

    /// <summary>This model with the polynomials and the chosen matrices of the base that it does not replace.</summary>
    public ModelBinder Over(ModelBinder basis, Func<Numbers, bool> take)
    {
        bool Inherits(string key) => !Has(key) && !Keys.Named(key).OtherForm.Any(Has);
        return new(
            _matrices.Concat(basis._matrices.Where(pair => Inherits(pair.Key) && take(pair.Value.Written))).ToDictionary(),
            _polynomials.Concat(basis._polynomials.Where(pair => Inherits(pair.Key))).ToDictionary());
    }

    /// <summary>The sizes, from the declared shapes alone.</summary>
    public Sizes Measure()
    {
        if (_polynomials.TryGetValue("num", out var num))
            return Sizes.OfFraction(num.Length, num[0].Length);
        var a = _matrices["A"];
        if (Math.Max(a.Written.Rows, a.Written.Columns) > (a.Written.IsLargeSparse ? Limits.SparseStates : Limits.States))
            throw a.Source.Error($"is {a.Written.Rows}×{a.Written.Columns}, which {Budget.TooManyStates}");
        if (a.Written.Rows != a.Written.Columns)
            throw a.Source.Error($"is {a.Written.Rows}×{a.Written.Columns}, but must be square: one row and one column per state.");

        int n = a.Written.Rows;
        if (n > Limits.States && _matrices.FirstOrDefault(pair => pair.Key is "Q" or "X0").Value is { } square)
            throw square.Source.Error($"needs a dense plant. {SparseProblem.LowRankAdvice}");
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
            else if (matrix.Written is { IsDecoded: false, IsPrepaid: false } && !(key.MayBeSparse && matrix.Written.IsLargeSparse))
                count += matrix.Written.Count;
        }
        return sizeof(double) * count;
    }

    public Model Bind(Model model, Sizes sizes)
    {
        foreach (PolynomialsKey key in Polynomials.Where(key => Has(key.Name)))
            model = key.Set(model, _polynomials[key.Name]);
        foreach (MatrixKey key in Matrices.Where(key => Has(key.Name)))
        {
            // Beside num, a key about the states has no size to expand to. The solver's check refuses it by name.
            MatrixField field = _matrices[key.Name];
            bool hasNoSize = sizes.IsFraction && sizes[key.Rows].Size * sizes[key.Columns].Size == 0;
            var matrix = hasNoSize ? field.Wrap(field.Written) : field.As(key, sizes);

            // In one of the models, zeros still have to override the base.
            if (!(key.ZeroIsAbsent && model is Problem && Vectors.IsZero(matrix)))
                model = key.Set(model, matrix);
        }
        return model;
    }
}
