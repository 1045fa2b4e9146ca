using Gainsmith.Numerics.Dense;

namespace Gainsmith.Numerics.Goals;

/// <summary>An objective φ(f₁, …, f_N) of several weighted others, with its derivatives by the chain rule.</summary>
/// <remarks>
/// The gradient is Σ λᵢgᵢ, with λ = ∇φ. The Hessian is <c>Σ λᵢHᵢ + Σ κᵢ(gᵢ − ḡ)(gᵢ − ḡ)ᵀ</c>, which covers every φ here
/// in time linear in N; ḡ = Σ cᵢgᵢ.
/// </remarks>
internal abstract class Composition(IObjective[] parts, double[] weights, int entries) : IObjective
{
    private readonly double[] _gradients = new double[parts.Length * entries], _centre = new double[entries], _scratch = new double[entries];
    private double[] _partHessian = [], _reduced = [];

    /// <summary>fᵢ, weight included, at the last gain.</summary>
    public double[] Values { get; } = new double[parts.Length];

    protected double[] Lambda { get; } = new double[parts.Length];

    protected double[] Kappa { get; } = new double[parts.Length];

    /// <summary>cᵢ.</summary>
    protected double[] CentreWeights { get; } = new double[parts.Length];

    public double Value(ReadOnlySpan<double> k)
    {
        for (int i = 0; i < parts.Length; i++)
        {
            Values[i] = weights[i] * parts[i].Value(k);
            if (!double.IsFinite(Values[i]))
                return double.PositiveInfinity;
        }
        return Combine();
    }

    public void Gradient(Span<double> g)
    {
        g.Clear();
        Array.Clear(_centre);
        for (int i = 0; i < parts.Length; i++)
        {
            parts[i].Gradient(Deviation(i));
            Vectors.Scale(Deviation(i), weights[i]);
            Vectors.AddScaled(g, Lambda[i], Deviation(i));
            Vectors.AddScaled(_centre, CentreWeights[i], Deviation(i));
        }
        for (int i = 0; i < parts.Length; i++)
            Vectors.AddScaled(Deviation(i), -1, _centre);
    }

    public void Hessian(Directions directions, Span<double> h)
    {
        Span<double> part = Vectors.Room(ref _partHessian, h.Length), deviation = Vectors.Room(ref _reduced, directions.Count);
        h.Clear();
        for (int i = 0; i < parts.Length; i++)
        {
            parts[i].Hessian(directions, part);
            Vectors.AddScaled(h, Lambda[i] * weights[i], part);
            directions.Reduce(Deviation(i), deviation);
            Vectors.AddOuter(h, Kappa[i], deviation, deviation);
        }
    }

    public void HessianProduct(ReadOnlySpan<double> delta, Span<double> product)
    {
        product.Clear();
        for (int i = 0; i < parts.Length; i++)
        {
            parts[i].HessianProduct(delta, _scratch);
            Vectors.AddScaled(product, Lambda[i] * weights[i], _scratch);
            Vectors.AddScaled(product, Kappa[i] * Vectors.Dot(Deviation(i), delta), Deviation(i));
        }
    }

    public void CurvatureScale(Span<double> c)
    {
        c.Clear();
        for (int i = 0; i < parts.Length; i++)
        {
            parts[i].CurvatureScale(_scratch);
            Vectors.AddScaled(c, Lambda[i] * weights[i], _scratch);
        }
    }

    /// <summary>Returns φ of <see cref="Values"/>, and sets λ, κ and c.</summary>
    protected abstract double Combine();

    private Span<double> Deviation(int part) => _gradients.AsSpan(part * entries, entries);
}

/// <summary>Σ wᵢfᵢ / Σ wᵢ.</summary>
internal sealed class WeightedMean(IObjective[] parts, double[] weights, int entries)
    : Composition(parts, Normalized(weights), entries)
{
    private static double[] Normalized(double[] weights)
    {
        double total = weights.Sum();
        return Array.ConvertAll(weights, weight => weight / total);
    }

    protected override double Combine()
    {
        Array.Fill(Lambda, 1);
        return Vectors.Dot(Lambda, Values);
    }
}

/// <summary>The largest wᵢfᵢ, smoothed by a barrier: <c>min over t of t − ν Σ ln((t − wᵢfᵢ)/μ)</c>, with ν = μ/N.</summary>
/// <remarks>Its minimizer is within μ of the least largest value.</remarks>
internal sealed class SmoothMaximum(IObjective[] parts, double[] weights, int entries) : Composition(parts, weights, entries)
{
    public double Mu { get; set; } = 1;

    protected override double Combine()
    {
        double nu = Mu / Values.Length, largest = 0;
        for (int i = 0; i < Values.Length; i++)
            largest = Math.Max(largest, Values[i]);

        // Σ ν/(t − wᵢfᵢ) = 1 is convex in t, so Newton's method rises to its root from the left.
        double excess = nu, squares = 0;
        for (int step = 0; step < 100; step++)
        {
            double sum = squares = 0;
            for (int i = 0; i < Values.Length; i++)
            {
                Lambda[i] = nu / (largest - Values[i] + excess);
                sum += Lambda[i];
                squares += Lambda[i] * Lambda[i];
            }
            if (sum - 1 < 1e-14)
                break;
            excess += (sum - 1) * nu / squares;
        }

        double value = largest + excess;
        for (int i = 0; i < Values.Length; i++)
        {
            value += nu * Math.Log(Lambda[i] * Values.Length);
            Kappa[i] = Lambda[i] * Lambda[i] / nu;
            CentreWeights[i] = Lambda[i] * Lambda[i] / squares;
        }
        return value;
    }
}

/// <summary>
/// <c>f + μ Σ ln bᵢ</c>, for costs bᵢ that are infinite where a pole reaches its limit. Some come as their logarithms.
/// </summary>
internal sealed class LogBarrier(IObjective f, IObjective[] barriers, IObjective[] logarithms, int entries)
    : Composition([f, .. barriers, .. logarithms], Vectors.Generate(1 + barriers.Length + logarithms.Length, _ => 1), entries)
{
    private readonly int _barriers = barriers.Length;

    public double Mu { get; private set; }

    /// <summary>Σ ln bᵢ at the last gain.</summary>
    public double Level { get; private set; }

    /// <summary>A constant taken off the level, so that the value stays near f.</summary>
    public double Origin { get; private set; }

    /// <summary>Shares a weight out as the μ of each bᵢ, and moves the origin to k.</summary>
    public void Centre(double weight, ReadOnlySpan<double> k)
    {
        Mu = weight / _barriers;
        Value(k);
        Origin = Level;
    }

    protected override double Combine()
    {
        Lambda[0] = 1;
        Level = 0;
        for (int i = 1; i < Values.Length; i++)
        {
            bool isLogarithm = i > _barriers;
            Level += isLogarithm ? Values[i] : Math.Log(Values[i]);
            Lambda[i] = isLogarithm ? Mu : Mu / Values[i];
            Kappa[i] = isLogarithm ? 0 : -Lambda[i] / Values[i];
        }
        return Values[0] + Mu * (Level - Origin);
    }
}
