using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;

namespace Gainsmith.Numerics.Problems;

/// <summary>
/// A continuous H2 cost is finite only if no noise passes straight to z: <c>D₁₁ + LFM = 0</c>, with <c>F = (I − KD)⁻¹K</c>.
/// L holds every weight on u, and M every source of noise in y. This puts that as an equality on K, for u = +Ky.
/// </summary>
/// <param name="Equality">Null where no gain meets it.</param>
/// <param name="Formula">The term in the user's keys.</param>
internal sealed record DirectTerm(Equality? Equality, string Formula)
{
    private static MatrixBuilder<double> Build => Matrix<double>.Build;

    /// <summary>Null where the term is zero under every gain.</summary>
    /// <exception cref="InvalidProblemException">The equality is not linear in K.</exception>
    public static DirectTerm? Of(Model model, Plant plant)
    {
        if (plant.Sampled || !plant.IsNoisy)
            return null;
        Sizes sizes = Sizes.Of(model);
        Matrix<double> l = Keys.Matrix(model.C1 is null ? "R" : "D1")!.ValueIn(model, sizes)!;
        l = l.Resize(l.RowCount, plant.Inputs);
        l = plant is { D: { } d, OutputWeight: { } qy } ? l.Stack(Multiply(qy, d)) : l;
        Matrix<double> m = plant.Direct?.D21 ?? plant.Noise!;
        m = plant is { Direct: not null, Noise: { } noise } ? m.Append(noise) : m;
        Matrix<double> target = Build.Dense(l.RowCount, m.ColumnCount);
        if (model.D11 is { } d11)
            target.SetSubMatrix(0, 0, -d11);

        if (Solution(l, m, target) is not { } f)
            return new(null, FormulaOf(model));
        int[] rows = Independent(l), columns = Independent(m.Transpose());
        if (rows.Length == 0 || columns.Length == 0)
            return null;
        l = Build.Dense(rows.Length, l.ColumnCount, (i, j) => l.At(rows[i], j));
        m = Build.Dense(m.RowCount, columns.Length, (i, j) => m.At(i, columns[j]));
        target = Build.Dense(rows.Length, columns.Length, (i, j) => target.At(rows[i], columns[j]));
        return new(OnGain(l, m, target, f, plant.D), FormulaOf(model));
    }

    private static string FormulaOf(Model model)
    {
        string weight = model.C1 is null ? "R" : "D1", gain = Vectors.IsZero(model.D) ? "K" : "(I − KD)⁻¹K";
        weight = model.Qy is null || Vectors.IsZero(model.D) ? weight : $"[{weight}; Qy·D]";
        string source = Vectors.IsZero(model.Noise) ? "D21" : model.D21 is null ? "noise" : "[D21 noise]";
        return $"{(model.D11 is null ? "" : "D11 + ")}{weight}·{gain}·{source}";
    }

    /// <summary>The equality on K, from L and M of full rank and one solution F₀ of <c>LFM = target</c>.</summary>
    private static Equality OnGain(Matrix<double> l, Matrix<double> m, Matrix<double> target, Matrix<double> f0, Matrix<double>? d)
    {
        static Equality Equal(Matrix<double>? left, Matrix<double>? right, Matrix<double> value) => new([new(left, right)], value);
        bool weighsEveryInput = l.RowCount == l.ColumnCount, allOutputsAreNoisy = m.RowCount == m.ColumnCount;
        bool isHomogeneous = Vectors.IsZero(target);
        if (isHomogeneous && (d is null || weighsEveryInput || allOutputsAreNoisy || MissesCleanOutputs(d, l, m)))
            return Equal(weighsEveryInput ? null : l, allOutputsAreNoisy ? null : m, target);
        if (d is null)
            return Equal(l, m, target);

        // FM = F₀M means KM = (I − KD)F₀M, and LF = LF₀ means LK = LF₀(I − DK).
        if (weighsEveryInput)
            return Equal(null, m + Multiply(d, Multiply(f0, m)), Multiply(f0, m));
        if (allOutputsAreNoisy)
            return Equal(l + Multiply(Multiply(l, f0), d), null, Multiply(l, f0));
        throw InvalidProblemException.OfKey(
            "D", "joins inputs that have no weight to outputs that have no noise, so the gains of finite cost obey no linear "
            + "equality. That is not supported: weigh every input, give every output a noise, or use a sample time.");
    }

    /// <summary>Whether D takes the null space of L into the range of M, so that noise cannot go round through it.</summary>
    private static bool MissesCleanOutputs(Matrix<double> d, Matrix<double> l, Matrix<double> m) =>
        Independent(d.Append(m).Stack(l.Append(Build.Dense(l.RowCount, m.ColumnCount)))).Length == l.RowCount + m.ColumnCount;

    /// <summary>Any F with <c>LFM = target</c>; null where there is none.</summary>
    private static Matrix<double>? Solution(Matrix<double> l, Matrix<double> m, Matrix<double> target)
    {
        (int inputs, int outputs) = (l.ColumnCount, m.RowCount);
        if (Vectors.IsZero(target))
            return Build.Dense(inputs, outputs);
        var equations = new Elimination(Vectors.Generate(inputs * outputs, _ => 1));
        return Equalities.AddTo(equations, new([new(l, m)], target), inputs, outputs, sign: 1) is null
            ? Build.DenseOfRowMajor(inputs, outputs, equations.Solution().Offset)
            : null;
    }

    /// <summary>The rows that do not depend on those before them.</summary>
    private static int[] Independent(Matrix<double> matrix)
    {
        var equations = new Elimination(Vectors.Generate(matrix.ColumnCount, _ => 1));
        List<int> rows = [];
        for (int i = 0; i < matrix.RowCount && equations.FreeCount > 0; i++)
        {
            equations.Add(matrix.Row(i).Select((coefficient, j) => new Term(j, coefficient)), 0);
            if (equations.FreeCount < matrix.ColumnCount - rows.Count)
                rows.Add(i);
        }
        return [.. rows];
    }
}
