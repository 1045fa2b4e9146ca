using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Starts;

/// <summary>xᵢFᵢ.</summary>
internal sealed record MatrixTerm(int Variable, double[] Matrix);

/// <summary>The constraint <c>F₀ + Σ xᵢFᵢ ≻ 0</c>, for symmetric matrices of one size, stored by rows.</summary>
internal sealed record MatrixInequality(int Size, double[] Constant, MatrixTerm[] Terms)
{
    public void Evaluate(ReadOnlySpan<double> x, Span<double> f)
    {
        Constant.CopyTo(f);
        foreach (var (variable, matrix) in Terms)
            Vectors.AddScaled(f, x[variable], matrix);
    }
}

/// <summary>Minimizes cᵀx under linear matrix inequalities, by following the central path of <c>τ·cᵀx − Σ ln det F(x)</c>.</summary>
/// <remarks>Boyd and Vandenberghe (2004), chapter 11. A step costs about v²s² for v variables and matrices of size s.</remarks>
internal sealed class SemidefiniteProgram(double[] c, IReadOnlyList<MatrixInequality> inequalities)
{
    private const int MaxSteps = 300;

    private readonly int count = c.Length;
    private readonly double[] gradient = new double[c.Length], hessian = new double[c.Length * c.Length];
    private double[] factor = [], inverse = [], half = [], whole = [], whitened = [], gram = [];

    /// <summary>No feasible x has a smaller cᵀx.</summary>
    public double LowerBound { get; private set; } = double.NegativeInfinity;

    /// <summary>
    /// Moves a strictly feasible x down until cᵀx is within the gap of the least value or, if there is a goal,
    /// until x is below it or no x can be. Returns cᵀx; x stays strictly feasible.
    /// </summary>
    public double Minimize(double[] x, double gap, double? goal = null, CancellationToken stop = default)
    {
        double order = inequalities.Sum(inequality => inequality.Size), tau = order / (1 + Math.Abs(Vectors.Dot(c, x)));
        double[] step = new double[count], trial = new double[count];
        double barrier = Barrier(x);
        for (int steps = 0; steps < MaxSteps && double.IsFinite(barrier) && !(Vectors.Dot(c, x) < goal); steps++)
        {
            stop.ThrowIfCancellationRequested();
            if (!Differentiate(x))
                break;
            double decrement = NewtonStep(tau, step), value = Vectors.Dot(c, x);
            if (decrement < 0.5)
            {
                // Near the central path the duality gap is at most (order + √order)/τ.
                LowerBound = Math.Max(LowerBound, value - (order + Math.Sqrt(order)) / tau);
                if (value - LowerBound <= gap || LowerBound > goal)
                    break;
                decrement = NewtonStep(tau *= 20, step);
            }

            double t = 1, reached;
            do
            {
                x.CopyTo(trial, 0);
                Vectors.AddScaled(trial, t, step);
                reached = Barrier(trial);
            }
            while (!(reached - barrier + tau * t * Vectors.Dot(c, step) <= -0.1 * t * decrement) && (t *= 0.5) > 1e-12);
            if (t <= 1e-12)
                break;
            trial.CopyTo(x, 0);
            barrier = reached;
        }
        return Vectors.Dot(c, x);
    }

    /// <summary>Returns the squared Newton decrement.</summary>
    private double NewtonStep(double tau, double[] step)
    {
        for (int i = 0; i < count; i++)
            step[i] = -gradient[i] - tau * c[i];
        Cholesky.Solve(hessian, count, step);
        return -Vectors.Dot(step, gradient) - tau * Vectors.Dot(step, c);
    }

    private double Barrier(double[] x)
    {
        double sum = 0;
        foreach (MatrixInequality inequality in inequalities)
        {
            if (!Factor(inequality, x))
                return double.PositiveInfinity;
            for (int i = 0; i < inequality.Size; i++)
                sum -= 2 * Math.Log(factor[i * (inequality.Size + 1)]);
        }
        return sum;
    }

    private bool Factor(MatrixInequality inequality, double[] x)
    {
        Span<double> f = Vectors.Room(ref factor, inequality.Constant.Length);
        inequality.Evaluate(x, f);
        return Cholesky.Factor(f, inequality.Size);
    }

    /// <summary>With F = LLᵀ and Gᵢ = L⁻¹FᵢL⁻ᵀ, the gradient is −tr Gᵢ and the Hessian ⟨Gᵢ, Gⱼ⟩, which is left factored.</summary>
    private bool Differentiate(double[] x)
    {
        Array.Clear(gradient);
        Array.Clear(hessian);
        foreach (MatrixInequality inequality in inequalities)
        {
            int s = inequality.Size, terms = inequality.Terms.Length, packed = s * (s + 1) / 2;
            Factor(inequality, x);
            Span<double> lInverse = InvertFactor(s), left = Vectors.Room(ref half, s * s), g = Vectors.Room(ref whole, s * s);
            Span<double> rows = Vectors.Room(ref whitened, terms * packed), products = Vectors.Room(ref gram, terms * terms);
            for (int t = 0, at = 0; t < terms; t++)
            {
                Products.Multiply(lInverse, false, inequality.Terms[t].Matrix, false, left, s, s, s);
                Products.Multiply(left, false, lInverse, true, g, s, s, s);
                for (int i = 0; i < s; i++)
                {
                    for (int j = 0; j < i; j++)
                        rows[at++] = Math.Sqrt(2) * g[i * s + j];
                    gradient[inequality.Terms[t].Variable] -= rows[at++] = g[i * s + i];
                }
            }
            Products.Multiply(rows, false, rows, true, products, terms, packed, terms);
            MatrixTerm[] of = inequality.Terms;
            for (int i = 0; i < terms; i++)
            {
                for (int j = 0; j < terms; j++)
                    hessian[of[i].Variable * count + of[j].Variable] += products[i * terms + j];
            }
        }
        for (int i = 0; i < count; i++)
            hessian[i * (count + 1)] *= 1 + 1e-13;
        return Cholesky.Factor(hessian, count);
    }

    private Span<double> InvertFactor(int s)
    {
        Span<double> result = Vectors.Room(ref inverse, s * s);
        result.Clear();
        for (int i = 0; i < s; i++)
        {
            Span<double> row = result.Slice(i * s, i + 1);
            row[i] = 1;
            for (int j = 0; j < i; j++)
                Vectors.AddScaled(row[..(j + 1)], -factor[i * s + j], result.Slice(j * s, j + 1));
            Vectors.Scale(row, 1 / factor[i * s + i]);
        }
        return result;
    }
}
