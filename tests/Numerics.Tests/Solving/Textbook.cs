using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Tests.Kernel;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;

namespace Gainsmith.Numerics.Tests.Solving;

/// <summary>The cost of a gain straight from the keys of a model, and derivatives by finite differences.</summary>
internal static class Textbook
{
    /// <summary>The squared H2 norm for u = +Ky; +∞ where the loop is too slow, or where a continuous one lets noise through.</summary>
    public static double Cost(Model model, Matrix<double> k, double sampleTime, double minDecayRate = 0)
    {
        MatrixBuilder<double> build = Matrix<double>.Build;
        (int n, int m, int q) = (model.A!.RowCount, k.RowCount, k.ColumnCount);
        Matrix<double> inverse = (model.E ?? Identity(n)).Inverse(), c = model.C ?? Identity(n), d = model.D ?? build.Dense(q, m);
        Matrix<double> b1 = model.B1 is null ? Identity(n) : inverse * model.B1, b = inverse * model.B;
        int w = b1.ColumnCount;

        // Each signal as a row over (x, w, v), where w has the covariance X0 or I, and v is the sensor noise.
        Matrix<double> all = Identity(n + w + q);
        Matrix<double> x = all.SubMatrix(0, n, 0, n + w + q), disturbance = all.SubMatrix(n, w, 0, n + w + q);
        Matrix<double> seen = c * x + (model.D21 ?? build.Dense(q, w)) * disturbance + all.SubMatrix(n + w, q, 0, n + w + q);
        Matrix<double> u = (Identity(m) - k * d).Solve(k * seen), y = c * x + d * u;
        Matrix<double> motion = inverse * model.A * x + b1 * disturbance + b * u;
        Matrix<double> weight = y.Transpose() * (model.Qy ?? build.Dense(q, q)) * y;
        if (model.C1 is { } c1)
        {
            Matrix<double> z = c1 * x + (model.D11 ?? build.Dense(c1.RowCount, w)) * disturbance + (model.D1 ?? build.Dense(c1.RowCount, m)) * u;
            weight += z.Transpose() * z;
        }
        else
        {
            Matrix<double> cross = x.Transpose() * (model.N ?? build.Dense(n, m)) * u;
            weight += x.Transpose() * (model.Q ?? Identity(n) * (model.Qy is null ? 1 : 0)) * x;
            weight += u.Transpose() * (model.R ?? Identity(m)) * u + cross + cross.Transpose();
        }

        Matrix<double> closed = motion.SubMatrix(0, n, 0, n), noisy = motion.SubMatrix(0, n, n, w + q);
        Matrix<double> covariance = (model.X0 ?? Identity(w)).DiagonalStack(model.Noise ?? build.Dense(q, q));
        double direct = (weight.SubMatrix(n, w + q, n, w + q) * covariance).Trace();
        double rate = closed.Evd().EigenValues.Min(pole => sampleTime > 0 ? -Math.Log(pole.Magnitude) / sampleTime : -pole.Real);
        if (!(rate > minDecayRate) || (sampleTime == 0 && direct > 1e-13 * weight.Norm()))
            return double.PositiveInfinity;
        Matrix<double> p = Plain.Lyapunov(closed, weight.SubMatrix(0, n, 0, n), sampleTime > 0);
        return (p * noisy * covariance * noisy.Transpose()).Trace() + (sampleTime > 0 ? direct : 0);
    }

    public static void AssertDerivatives(IObjective f, double[] k, Random random)
    {
        const double Step = 1e-6;
        int p = k.Length;
        (double Value, double[] Gradient) At(int entry, double step)
        {
            double[] moved = [.. k], g = new double[p];
            moved[entry] += step;
            double value = f.Value(moved);
            f.Gradient(g);
            return (value, g);
        }

        var pairs = Enumerable.Range(0, p).Select(entry => (Up: At(entry, Step), Down: At(entry, -Step))).ToArray();
        Matrix<double> expected = Matrix<double>.Build.Dense(p, p, (i, j) => (pairs[i].Up.Gradient[j] - pairs[i].Down.Gradient[j]) / (2 * Step));
        AssertNear(FromRows(1, p, [.. pairs.Select(pair => (pair.Up.Value - pair.Down.Value) / (2 * Step))]), FromRows(1, p, At(0, 0).Gradient), 1e-6);

        double[] hessian = new double[p * p], product = new double[p], delta = Uniform(random, 1, p).ToRowMajorArray();
        f.Hessian(Directions.Of([.. Enumerable.Range(0, p)]), hessian);
        f.HessianProduct(delta, product);
        AssertNear(expected, FromRows(p, p, hessian), 1e-6);
        AssertNear(FromRows(1, p, delta) * expected, FromRows(1, p, product), 1e-5);

        // One direction that moves every entry, as an equality makes them.
        double[] along = new double[1];
        f.Hessian(new Directions([0, p], [.. Enumerable.Range(0, p)], delta), along);
        Assert.Equal(Vectors.Dot(delta, product), along[0], 1e-9 * expected.Norm());
    }
}
