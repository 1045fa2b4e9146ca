using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Systems;

/// <summary><c>dx/dt = Ax + Bu, y = Cx + Du</c>, or its sampled form. It may have no states.</summary>
internal sealed record StateSpace(Matrix<double> A, Matrix<double> B, Matrix<double> C, Matrix<double> D)
{
    public int States => A.RowCount;

    private static MatrixBuilder<double> Build => Matrix<double>.Build;

    public static StateSpace Zeros(int states, int inputs, int outputs) =>
        new(Build.Dense(states, states), Build.Dense(states, inputs), Build.Dense(outputs, states), Build.Dense(outputs, inputs));

    public static StateSpace Gain(double gain) => Zeros(0, 1, 1) with { D = Build.Dense(1, 1, gain) };

    /// <summary>The sum of systems side by side, each of which joins the inputs and outputs from its own first ones on.</summary>
    public static StateSpace Joined(IReadOnlyList<(StateSpace System, int Output, int Input)> parts, int inputs, int outputs)
    {
        StateSpace whole = Zeros(parts.Sum(part => part.System.States), inputs, outputs);
        int state = 0;
        foreach (var (part, output, input) in parts)
        {
            AddAt(whole.A, state, state, part.A);
            AddAt(whole.B, state, input, part.B);
            AddAt(whole.C, output, state, part.C);
            AddAt(whole.D, output, input, part.D);
            state += part.States;
        }
        return whole;
    }

    /// <summary>Adds a block, which may be empty, to a matrix.</summary>
    public static void AddAt(Matrix<double> matrix, int row, int column, Matrix<double> block)
    {
        for (int j = 0; j < block.ColumnCount; j++)
        {
            for (int i = 0; i < block.RowCount; i++)
                matrix[row + i, column + j] += block.At(i, j);
        }
    }

    /// <summary>This system, driven by the outputs of another. Its own states come first.</summary>
    public StateSpace After(StateSpace first)
    {
        StateSpace whole = Zeros(States + first.States, first.D.ColumnCount, D.RowCount);
        AddAt(whole.A, 0, 0, A);
        AddAt(whole.A, 0, States, Times(B, first.C));
        AddAt(whole.A, States, States, first.A);
        AddAt(whole.B, 0, 0, Times(B, first.D));
        AddAt(whole.B, States, 0, first.B);
        AddAt(whole.C, 0, 0, C);
        AddAt(whole.C, 0, States, Times(D, first.C));
        return whole with { D = Times(D, first.D) };
    }

    /// <summary>The system in the states z of <c>x = Vz</c> and <c>z = Wx</c>.</summary>
    public StateSpace InBasis(Matrix<double> v, Matrix<double> w) => new(Times(w, Times(A, v)), Times(w, B), Times(C, v), D);

    public StateSpace Dual() => new(A.Transpose(), C.Transpose(), B.Transpose(), D.Transpose());

    /// <summary>A product in which any size may be zero.</summary>
    public static Matrix<double> Times(Matrix<double> a, Matrix<double> b) =>
        a.RowCount == 0 || a.ColumnCount == 0 || b.ColumnCount == 0 ? Build.Dense(a.RowCount, b.ColumnCount) : Dense.Products.Multiply(a, b);

    /// <summary>A block, which may be empty, of a matrix.</summary>
    public static Matrix<double> Part(Matrix<double> matrix, int row, int rows, int column, int columns) =>
        Build.Dense(rows, columns, (i, j) => matrix.At(row + i, column + j));
}
