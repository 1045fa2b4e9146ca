using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;

namespace Gainsmith.Numerics.Tests.Kernel;

public class LyapunovTests
{
    [Theory, InlineData(false), InlineData(true)]
    public void Solution_and_its_dual_have_no_residual(bool sampled)
    {
        void Property(int n, int lanes, Random random) =>
            Check(SchurForm(random, n, sampled, () => 0.2 + random.NextDouble(), () => 0.1 + 3 * random.NextDouble(), 1), lanes, random, sampled);
        ForAll(1, 26, 60, Property);
        ForAll(94, 150, 6, Property);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void Residual_stays_at_rounding_for_barely_damped_poles_of_nearly_one_frequency(bool sampled) => ForAll(2, 12, 60, (n, lanes, random) =>
        Check(SchurForm(random, n, sampled, () => 1e-8, () => 1 + 1e-8 * random.Next(3), 1e-8), lanes, random, sampled));

    [Theory, InlineData(false), InlineData(true)]
    public void Residual_stays_at_rounding_for_nearly_defective_pairs(bool sampled) => ForAll(2, 12, 60, (n, lanes, random) =>
    {
        Matrix<double> t = SchurForm(random, n, sampled, () => 0.5, () => 1e-9 * (1 + random.NextDouble()), 1);
        Check(t.MapIndexed((i, j, x) => j == i + 1 && t[j, i] != 0 ? 1 : i == j + 1 ? 1e-9 * x : x), lanes, random, sampled);
    });

    /// <summary>Real poles and pairs at random, at <c>−decay ± i·frequency</c>, or when sampled at the exponential of that.</summary>
    private static Matrix<double> SchurForm(Random random, int n, bool sampled, Func<double> decay, Func<double> frequency, double coupling)
    {
        Matrix<double> t = Uniform(random, n, n).StrictlyUpperTriangle() * (coupling / Math.Sqrt(n));
        for (int k = 0; k < n; k++)
        {
            bool pair = k + 1 < n && random.Next(3) > 0;
            var pole = new System.Numerics.Complex(-decay(), pair ? frequency() : 0);
            pole = sampled ? System.Numerics.Complex.Exp(pole) : pole;
            t[k, k] = pole.Real;
            if (pair)
                (t[k, k + 1], t[k + 1, k], t[++k, k]) = (2 * pole.Imaginary, -pole.Imaginary / 2, pole.Real);
        }

        return t;
    }

    private static void Check(Matrix<double> t, int lanes, Random random, bool sampled)
    {
        Matrix<double> half = Uniform(random, t.RowCount, t.RowCount), c = half + half.Transpose();
        (Matrix<double> primal, Matrix<double> dual) = lanes switch
        {
            8 => Solve<Lanes8>(t, c, sampled),
            4 => Solve<Lanes4>(t, c, sampled),
            2 => Solve<Lanes2>(t, c, sampled),
            _ => Solve<Lanes1>(t, c, sampled),
        };
        AssertNoResidual(t, primal, c, sampled);
        AssertNoResidual(t.Transpose(), dual, c, sampled);
    }

    private static void AssertNoResidual(Matrix<double> t, Matrix<double> x, Matrix<double> c, bool sampled)
    {
        Matrix<double> xt = Products.Multiply(x, t), residual = c + (sampled ? Products.Multiply(t.Transpose(), xt) - x : xt + xt.Transpose());
        Assert.Equal(x, x.Transpose());
        Assert.InRange(residual.Norm(), 0, 1e-14 * x.Norm());
    }

    private static (Matrix<double> Primal, Matrix<double> Dual) Solve<TV>(Matrix<double> t, Matrix<double> c, bool sampled) where TV : unmanaged, ILanes<TV>
    {
        int n = t.RowCount;
        var arena = new Arena(TV.Count);
        var solver = new TriangularLyapunov<TV>(arena, n, sampled);
        Block form = arena.Matrix(n, n), primal = arena.Matrix(n, n), dual = arena.Matrix(n, n);
        form.CopyFrom(t);
        primal.CopyFrom(c);
        dual.CopyFrom(c);
        solver.Set(form, 0);
        solver.Solve(primal, CancellationToken.None);
        solver.SetDual(form);
        solver.SolveReversed(dual, CancellationToken.None);
        (Matrix<double>, Matrix<double>) solutions = (primal.ToMatrix(), dual.ToMatrix());
        GC.KeepAlive(arena);
        return solutions;
    }
}
