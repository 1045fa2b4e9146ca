using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Dense.Products;
using static Gainsmith.Numerics.Systems.StateSpace;

namespace Gainsmith.Numerics.Results;

/// <summary>A sampled controller with anti-windup and a bumpless start, in the form that generated code computes.</summary>
/// <remarks>
/// <code>
/// v = Output [x; y; e] + offset      u = v within its limits      x += Change [x; y; e] + Unwind (u − v)
/// at the start, x = Initial [y; e; u], and the offset makes v = u
/// </code>
/// The errors e = y − r, and the change of x in place of its next value, keep their digits in single precision.
/// </remarks>
internal sealed record RunningLaw(
    SampledLoop Loop, Matrix<double> Output, Matrix<double> Change, Matrix<double> Unwind, Matrix<double> Initial)
{
    private static MatrixBuilder<double> Build => Matrix<double>.Build;

    /// <summary>The share of the offset that goes with each step. It fades as the slowest mode of the loop does.</summary>
    public double Fade => 1 - Loop.Radius;

    /// <exception cref="InvalidProblemException">No anti-windup gain was found.</exception>
    public static RunningLaw Of(SampledLoop loop)
    {
        (StateSpace law, int q, int[] integrated) = (loop.Law, loop.Layout.Outputs, loop.Layout.Integrated);

        // r = y − e for each integrated output.
        Matrix<double> signals = Build.DenseIdentity(q + integrated.Length);
        foreach (var (i, output) in integrated.Index())
            (signals[q + i, output], signals[q + i, q + i]) = (1, -1);
        law = law with { B = Multiply(law.B, signals), D = Multiply(law.D, signals) };
        var (unwind, initial) = loop.Layout.IsPid ? OfPid(law, q, loop.SampleTime) : OfFixedOrder(law, loop.Radius);
        return new(loop, law.C.Append(law.D), (law.A - Build.DenseIdentity(law.States)).Append(law.B), unwind, initial);
    }

    /// <summary>Back-calculation: the integral part of a limited input tends to the limit, with the time constant Ti.</summary>
    /// <remarks>The filters start at y, so that the derivative is 0, and the integrators make up the rest of u.</remarks>
    private static (Matrix<double> Unwind, Matrix<double> Initial) OfPid(StateSpace law, int outputs, double step)
    {
        (int n, int m, int p) = (law.States, law.C.RowCount, law.D.ColumnCount - outputs);
        Matrix<double> rest = Build.Dense(n, outputs + p, (i, j) => i == p + j ? 1 : 0), toStates = Build.Dense(n, m);
        double[] shares = new double[m];
        if (p > 0)
        {
            Matrix<double> ki = Part(law.C, 0, m, 0, p), kp = Part(law.D, 0, m, outputs, p);
            AddAt(toStates, 0, 0, Inverse(ki));
            shares = [.. ki.RowNorms(2)
                .Zip(kp.RowNorms(2), (integral, direct) => step * integral < direct ? step * integral / direct : 1)];
        }
        return (Scaled(toStates, null, shares), (rest - Multiply(toStates, Multiply(law.C, rest) + law.D)).Append(toStates));
    }

    /// <summary>
    /// The observer form (Åström and Wittenmark): under a limit, the states follow the stable A − LC, driven by y and u.
    /// </summary>
    /// <remarks>
    /// Only a mode that is slower than the loop winds up. A Riccati equation with next to no state weight mirrors those
    /// into the circle of half the loop's decay rate, and leaves the others. The start is the rest point of that observer.
    /// </remarks>
    private static (Matrix<double> Unwind, Matrix<double> Initial) OfFixedOrder(StateSpace law, double loopRadius)
    {
        (int n, int m) = (law.States, law.C.RowCount);
        double circle = Math.Max(0.5, Math.Sqrt(loopRadius));
        Matrix<double> identity = Build.DenseIdentity(n), gain = Build.Dense(n, m);
        InvalidProblemException Failure() =>
            new("no anti-windup gain was found, since u hardly shows a slow state of the controller. Try a lower order.");
        if (Spectrum.Of(law.A).Any(pole => pole.Magnitude > circle))
        {
            double[] units = Reciprocals(law.C.RowNorms(2));
            var dual = new RiccatiEquation(
                law.A.Transpose() / circle, Scaled(law.C, units, null).Transpose(), 1e-6 * Math.Pow(1 - circle, 2) * identity,
                Build.DenseIdentity(m), Build.Dense(n, m), Sampled: true);
            gain = Scaled(-circle * (dual.Solve() ?? throw Failure()).F.Transpose(), null, units);
        }
        Matrix<double> driven = (law.B - Multiply(gain, law.D)).Append(gain);
        return (gain, LinearSystem.Solve(identity - law.A + Multiply(gain, law.C), driven) ?? throw Failure());
    }

    /// <summary>The pseudo-inverse, taken with rows and columns of unit size so that no unit decides the rank.</summary>
    private static Matrix<double> Inverse(Matrix<double> matrix)
    {
        double[] rows = Reciprocals(matrix.RowNorms(2)), columns = Reciprocals(Scaled(matrix, rows, null).ColumnNorms(2));
        return Scaled(Scaled(matrix, rows, columns).PseudoInverse(), columns, rows);
    }

    private static double[] Reciprocals(Vector<double> sizes) => [.. sizes.Select(size => double.IsNormal(size) ? 1 / size : 0)];
}
