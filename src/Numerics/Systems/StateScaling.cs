using static Gainsmith.Numerics.Dense.Products;

namespace Gainsmith.Numerics.Systems;

/// <summary>Puts the states in units of the problem's own, so that nothing later depends on the user's.</summary>
/// <remarks>
/// With x = Sx̂, the diagonal S minimizes the Frobenius norm of the Hamiltonian [A, −G; −Q, −Aᵀ], where G joins
/// BR⁻¹Bᵀ and X0 (after Benner, 2001). Its entries are powers of two, so J and K keep every bit.
/// </remarks>
internal static class StateScaling
{
    private const int MaxSweeps = 40;

    public static Plant Apply(Plant plant)
    {
        double[] s = Scales(plant), inverse = Array.ConvertAll(s, scale => 1 / scale);
        return plant with
        {
            A = Scaled(plant.A, inverse, s),
            B = Scaled(plant.B, inverse, null),
            C = Scaled(plant.C, null, s),
            Q = Scaled(plant.Q, s, s),
            N = Scaled(plant.N, s, null),
            X0 = Scaled(plant.X0, inverse, inverse),
            Residue = plant.Residue is var (a, b, q, r, n)
                ? new(Scaled(a, inverse, s), Scaled(b, inverse, null), Scaled(q, s, s), r, Scaled(n, s, null))
                : null,
            Steps = plant.Steps is { } steps ? steps with { B = Scaled(steps.B, inverse, null) } : null,
            Direct = plant.Direct is { } direct
                ? direct with { B1 = Scaled(direct.B1, inverse, null), StateCross = Scaled(direct.StateCross, s, null) }
                : null,
        };
    }

    /// <summary>The size of a gain that weighs as much as a scaled state does, for each entry of K.</summary>
    public static double[] GainUnits(Plant scaled)
    {
        int n = scaled.States, q = scaled.Outputs;
        double weight = scaled.Q.Trace() > 0 ? scaled.Q.Trace() / n : 1;
        double[] units = new double[scaled.Inputs * q], r = DefiniteWeights.InputWeights(scaled);
        for (int j = 0; j < q; j++)
        {
            double square = 0;
            for (int l = 0; l < n; l++)
                square += scaled.C.At(j, l) * scaled.C.At(j, l);
            for (int i = 0; i < scaled.Inputs; i++)
                units[i * q + j] = Math.Sqrt(weight / r[i]) / Math.Sqrt(square > 0 ? square : 1);
        }
        return units;
    }

    /// <summary>The diagonal of S.</summary>
    public static double[] Scales(Plant plant)
    {
        plant = DefiniteWeights.WithoutSteps(plant);
        int n = plant.States;
        double[] a = plant.A.ToRowMajorArray(), q = new double[n], g = new double[n], square = new double[n];
        double[] r = DefiniteWeights.InputWeights(plant);
        double rateSquared = DefiniteWeights.RateSquared(plant.A), energy = 0;
        for (int i = 0; i < n; i++)
        {
            q[i] = plant.Q.At(i, i);
            for (int j = 0; j < plant.Inputs; j++)
                g[i] += plant.B.At(i, j) * plant.B.At(i, j) / r[j];
            rateSquared += q[i] * g[i] / n;
            energy += q[i] * plant.X0.At(i, i);
        }
        rateSquared = rateSquared > 0 ? rateSquared : 1;
        for (int i = 0; i < n; i++)
        {
            g[i] += energy > 0 ? plant.X0.At(i, i) * rateSquared / energy : 0;
            square[i] = q[i] > 0 && g[i] > 0 ? Math.Sqrt(g[i]) / Math.Sqrt(q[i]) : 1;
        }

        for (int sweep = 0; sweep < MaxSweeps; sweep++)
        {
            double largestChange = 0;
            for (int i = 0; i < n; i++)
            {
                double column = Math.Pow(q[i] * square[i], 2), row = Math.Pow(g[i] / square[i], 2);
                for (int j = 0; j < n; j++)
                {
                    if (j == i)
                        continue;
                    double ratio = square[i] / square[j];
                    column += a[j * n + i] * a[j * n + i] * ratio;
                    row += a[i * n + j] * a[i * n + j] / ratio;
                }
                // A state that nothing reads, or that nothing drives, gets couplings of the typical rate.
                double factor = Math.Pow((row > 0 ? row : rateSquared) / (column > 0 ? column : rateSquared), 0.25);
                if (!double.IsNormal(factor))
                    continue;
                square[i] *= factor;
                largestChange = Math.Max(largestChange, Math.Abs(factor - 1));
            }
            if (largestChange < 0.05)
                break;
        }
        return Array.ConvertAll(square, value => Math.ScaleB(1, (int)Math.Clamp(Math.Round(Math.Log2(value) / 2), -150, 150)));
    }
}
