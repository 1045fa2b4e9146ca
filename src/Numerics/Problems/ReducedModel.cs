using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Reduction;
using Gainsmith.Numerics.Sparse;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;

namespace Gainsmith.Numerics.Problems;

/// <summary>A large model as a family of small ones, whose J differs from its own by nearly the same for every gain.</summary>
/// <remarks>
/// A gain acts only on the states that B reaches, and knows only of those that C sees. So it changes only the part of the cost
/// that Q puts on the former and X0 on the latter. Those parts have a low rank even where Q and X0 have none, and join C and B as
/// further outputs and inputs for balanced truncation. A B1 or a C1 of low rank joins whole.
/// </remarks>
internal sealed class ReducedModel
{
    /// <summary>The most columns of B1, or rows of C1, that count as a low rank where the plant could be dense.</summary>
    private const int LowRank = 12;

    /// <summary>Below this many states, or with more fill in its factors, a dense Schur form is the faster way.</summary>
    private const int SmallestSparse = 1100, MostFillPerState = 100;

    /// <summary>So it is where ADI needs more steps than these, as it does for lightly damped poles by the dozen.</summary>
    private const int MostSteps = 200;

    private readonly Model _projected;
    private readonly double[] _hankel;

    private ReducedModel(Model model, IGramians gramians, Func<double[], double[]> timesA, int mostStates, CancellationToken stop)
    {
        double[][] b = model.B!.ToColumnArrays(), c = model.C!.ToRowArrays();
        double[][] TimesE(double[][] x, bool dual) => Array.ConvertAll(x, column => gramians.TimesE(column, dual));
        Func<double[][], double[][]>? q = StateWeight(model), x0 = InitialStates(model);

        // The covariance in the terms of the equations is E·X0·Eᵀ, and B1 is in those terms already.
        Func<double[][], double[][]>? drive = model.B1 is not null || x0 is null ? x0 : x => TimesE(x0(TimesE(x, true)), false);
        int most = model.A!.RowCount > Limits.States ? int.MaxValue : LowRank;
        Signals inputs = model.B1?.ColumnCount <= most ? new([.. b, .. model.B1.ToColumnArrays()], null) : new(b, drive);
        Signals outputs = model.C1?.RowCount <= most
            ? new([.. c, .. model.C1.ToRowArrays()], null)
            : new([.. c, .. model.N?.ToColumnArrays() ?? []], q);
        (var v, var w, _hankel) = BalancedBases.Of(gramians, inputs, outputs, mostStates, stop);
        _projected = model with
        {
            States = null,
            E = Tall.Inner(w, TimesE(v, false)),
            A = Tall.Inner(w, Array.ConvertAll(v, column => timesA(column))),
            B = Tall.Inner(w, b),
            C = Tall.Inner(c, v),
            B1 = model.B1 is null ? null : Tall.Inner(w, model.B1.ToColumnArrays()),
            C1 = model.C1 is null ? null : Tall.Inner(model.C1.ToRowArrays(), v),
            N = model.N is null ? null : Tall.Inner(v, model.N.ToColumnArrays()),
            Q = model.C1 is null && q is not null ? Tall.Inner(v, q(v)) : null,
            X0 = model.B1 is null && drive is not null ? Tall.Inner(w, drive(w)) : null,
        };
    }

    /// <summary>The highest order at hand.</summary>
    public int MostStates => _projected.A!.RowCount;

    /// <param name="model">A checked model with a C.</param>
    /// <param name="sampled">Whether it is sampled.</param>
    /// <param name="pencil">Its A and E, if they are known to be sparse.</param>
    /// <param name="mostStates">The highest order that will be asked for.</param>
    /// <param name="stop">Gives up.</param>
    /// <exception cref="ArithmeticException">The plant does not suit.</exception>
    public static ReducedModel Of(Model model, bool sampled, SparsePencil? pencil, int mostStates, CancellationToken stop)
    {
        try
        {
            int steps = pencil is null ? MostSteps : int.MaxValue;
            pencil ??= sampled ? null : PencilIfSparse(model);
            if (pencil is not null)
                return new(model, new AdiGramians(pencil, steps, stop), pencil.TimesA, mostStates, stop);
        }
        catch (ArithmeticException) when (model.A!.RowCount <= Limits.States)
        {
            // The Schur form serves every plant that can be dense.
        }
        model = Descriptor.Remove(model);
        double[][] rows = model.A!.ToRowArrays();
        IGramians gramians = SchurGramians.Of(model.A, sampled, 3 * mostStates, stop);
        return new(model, gramians, x => Array.ConvertAll(rows, row => Vectors.Dot(row, x)), mostStates, stop);
    }

    /// <summary>The least order that leaves out no more than a share of the first Hankel singular value.</summary>
    public int OrderWithin(double share) => _hankel.Count(value => value > share * _hankel[0]);

    /// <summary>The model with so many states.</summary>
    public Model OfOrder(int order)
    {
        Matrix<double>? Rows(Matrix<double>? matrix) => matrix?.SubMatrix(0, order, 0, matrix.ColumnCount);
        Matrix<double>? Columns(Matrix<double>? matrix) => matrix?.SubMatrix(0, matrix.RowCount, 0, order);

        // WᵀEV is I but for rounding, which is large beside the last Hankel singular values.
        Matrix<double> e = Rows(Columns(_projected.E))!;
        Matrix<double>? Solved(Matrix<double>? matrix) => matrix is null ? null : LinearSystem.Solve(e, Rows(matrix)!);
        return _projected with
        {
            E = null,
            A = Solved(Columns(_projected.A)),
            B = Solved(_projected.B),
            C = Columns(_projected.C),
            B1 = Solved(_projected.B1),
            C1 = Columns(_projected.C1),
            N = Rows(_projected.N),
            Q = Semidefinite(Rows(Columns(_projected.Q))),
            X0 = Semidefinite(Solved(Solved(Columns(_projected.X0))?.Transpose())),
        };
    }

    /// <summary>A projected weight, raised by what rounding may have taken from it.</summary>
    private static Matrix<double>? Semidefinite(Matrix<double>? weight) => weight is null ? null
        : SymmetricPart(weight) + Matrix<double>.Build.DenseDiagonal(weight.RowCount, 1e-14 * Math.Abs(weight.Trace()));

    private static SparsePencil? PencilIfSparse(Model model)
    {
        int n = model.A!.RowCount;
        long most = (long)MostFillPerState * n;
        bool IsSparse(Matrix<double>? matrix) => matrix is null || !SparseMatrices.Entries(matrix).Skip((int)most / 2).Any();
        return n >= SmallestSparse && IsSparse(model.A) && IsSparse(model.E) && new SparsePencil(model.A, model.E) is var pencil
            && pencil.Ordering.Fill(most) <= most ? pencil : null;
    }

    /// <summary>What Q does to columns; null where the states have no weight of their own.</summary>
    private static Func<double[][], double[][]>? StateWeight(Model model) =>
        model.C1 is { } c1 ? Squared(c1.ToRowArrays()) : model.Q is null && model.Qy is not null ? null : Acting(model.Q);

    private static Func<double[][], double[][]>? InitialStates(Model model) =>
        model.B1 is { } b1 ? Squared(b1.ToColumnArrays()) : model.X0 is null && model.HasStep ? null : Acting(model.X0);

    private static Func<double[][], double[][]> Squared(double[][] root) => x => Tall.Times(root, Tall.Inner(root, x));

    /// <summary>Null stands for I. Most weights are diagonal.</summary>
    private static Func<double[][], double[][]> Acting(Matrix<double>? weight)
    {
        if (weight is null)
            return x => x;
        double[] diagonal = weight.Diagonal().ToArray();
        if (SparseMatrices.Entries(weight).All(entry => entry.Row == entry.Column))
            return x => Array.ConvertAll(x, column => Vectors.Generate(column.Length, i => diagonal[i] * column[i]));
        return x => Multiply(weight, Matrix<double>.Build.DenseOfColumnArrays(x)).ToColumnArrays();
    }
}
