using Gainsmith.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Reading;

/// <summary>The size that a matrix of a problem has, or would have if it were given.</summary>
internal static class ProblemSizes
{
    public static (int Rows, int Columns) OfGain(Problem problem) => Of(problem, "K0")!.Value;

    /// <summary>Null for a matrix whose size the plant does not settle.</summary>
    public static (int Rows, int Columns)? Of(Problem problem, string key)
    {
        Matrix<double>? Given(Func<Model, Matrix<double>?> matrix) => (problem.Models is [var first, ..] ? matrix(first) : null) ?? matrix(problem);
        int n = problem.Models.Append(problem).Max(model => model.A?.RowCount ?? 0);
        int m = Given(model => model.B)?.ColumnCount ?? 0;
        int q = (Given(model => model.C) ?? Given(model => model.A))?.RowCount ?? 0;
        return key switch
        {
            "A" or "Q" or "X0" => (n, n),
            "B" or "N" => (n, m),
            "C" => (q, n),
            "D" => (q, m),
            "R" => (m, m),
            "K0" or "structure" or "fixed" or "lower" or "upper" => (m, q),
            _ => null,
        };
    }
}
