using Gainsmith.Formats.Documents;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Reading;

/// <summary>The numbers of states, inputs, outputs and performance outputs.</summary>
internal readonly record struct Sizes(int States, int Inputs, int Outputs, int Performances);

/// <summary>Makes the matrices of one plant, its weights and its initial states.</summary>
internal sealed class ModelBinder
{
    private readonly Dictionary<string, MatrixField> _matrices;

    private ModelBinder(Dictionary<string, MatrixField> matrices) => _matrices = matrices;

    public static ModelBinder Of(IReadOnlyDictionary<string, Field> fields, Budget budget) =>
        new(Keys.Matrices.Where(fields.ContainsKey).ToDictionary(key => key, key => new MatrixField(fields[key], budget)));

    public bool Has(string key) => _matrices.ContainsKey(key);

    /// <summary>This model with the chosen matrices of the base that it does not replace.</summary>
    public ModelBinder Over(ModelBinder basis, Func<Numbers, bool> take) => new(_matrices
        .Concat(basis._matrices.Where(pair => !Has(pair.Key) && !Keys.OtherForm(pair.Key).Any(Has) && take(pair.Value.Written)))
        .ToDictionary());

    /// <summary>The sizes, from the declared shapes alone.</summary>
    public Sizes Measure()
    {
        var a = _matrices["A"];
        if (Math.Max(a.Written.Rows, a.Written.Columns) > Limits.States)
            throw a.Source.Error($"is {a.Written.Rows}×{a.Written.Columns}, which {Budget.TooManyStates}");
        if (a.Written.Rows != a.Written.Columns)
            throw a.Source.Error($"is {a.Written.Rows}×{a.Written.Columns}, but must be square: one row and one column per state.");
        int n = a.Written.Rows;
        int RowsOf(string key, int otherwise) => _matrices.TryGetValue(key, out var matrix) ? matrix.WithColumns(n).Rows : otherwise;
        return new(n, _matrices["B"].WithRows(n).Columns, RowsOf("C", n), RowsOf("C1", 0));
    }

    /// <summary>What the matrices take at their full size, not counting those that are decoded already.</summary>
    public double Bytes(Sizes sizes)
    {
        double count = 0;
        foreach (var (key, matrix) in _matrices)
        {
            int side = key switch { "Q" or "X0" => sizes.States, "R" => sizes.Inputs, _ => 0 };
            count += side > 0 && matrix.Written.IsVector ? (long)side * side : matrix.Written.IsDecoded || matrix.Written.IsPrepaid ? 0 : matrix.Written.Count;
        }

        return sizeof(double) * count;
    }

    public T Bind<T>(T model, Sizes sizes)
        where T : Model
    {
        RefuseNonZero("D11", "a disturbance that feeds straight into z adds a cost that no gain can change, and in continuous time an infinite one");
        RefuseNonZero("D21", "the cost has no measurement noise, which a static gain would pass straight to u");
        var (n, m, q, p) = sizes;
        return (T)((Model)model with
        {
            A = Take("A", a => a.Wrap(a.Written)),
            B = Take("B", b => b.Wrap(b.WithRows(n))),
            C = Take("C", c => c.Wrap(c.WithColumns(n))),
            D = Take("D", d => d.Filled(q, m)),
            Q = Take("Q", weight => weight.Weight(n, "state")),
            R = Take("R", weight => weight.Weight(m, "input")),
            N = Take("N", weight => weight.Filled(n, m)),
            C1 = Take("C1", c1 => c1.Wrap(c1.WithColumns(n))),
            D1 = Take("D1", d1 => p > 0 ? d1.Sized(p, m) : d1.Wrap(d1.WithColumns(m))),
            X0 = Take("X0", x0 => x0.Covariance(n)),
            B1 = Take("B1", b1 => b1.Wrap(b1.WithRows(n))),
        });
    }

    private Matrix<double>? Take(string key, Func<MatrixField, Matrix<double>> expand) =>
        _matrices.TryGetValue(key, out var matrix) ? expand(matrix.Finite()) : null;

    private void RefuseNonZero(string key, string reason)
    {
        if (_matrices.TryGetValue(key, out var matrix) && matrix.Written.Entries.Any(entry => entry != 0))
            throw matrix.Source.Error($"is not zero, which is not supported: {reason}. Use --ignore {key} to solve without it.");
    }
}
