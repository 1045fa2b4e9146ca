using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;

namespace Gainsmith.Numerics.Starts;

/// <summary>Makes a gain stable: descends on the cost of A − σI, which is finite, and walks σ down behind the poles.</summary>
internal sealed class Stabilizer(Formulation problem, TypicalSizes sizes, Evaluator evaluator, Minimizer minimizer)
{
    private const int MaxStages = 80, StepsPerStage = 4, ThoroughSteps = 400;

    /// <summary>The cost of a shifted plant with a light R falls a long way toward infinite gain, and the way back would be slow.</summary>
    private const double Reach = 3;

    /// <summary>
    /// The decades by which a random weight may differ. Some basins are only found where a few states outweigh all
    /// others.
    /// </summary>
    private const double WideSpread = 4, PatientSpread = 1.5;

    /// <summary>A start is given up once the gap is this small a share of the way that is left.</summary>
    private const double Stuck = 1e-3, PatientStuck = 1e-4;

    /// <summary>So many draws cost about a third of a walk.</summary>
    private const int Redraws = 24;

    private readonly double[] _gain = new double[problem.Gains.Offset.Length];

    private Energy[] Energies => field ??= [.. evaluator.Loops.Zip(problem.DefinitePlants, Energy.On)];

    private IObjective ShiftedCost => field ??= evaluator.MeanOf(
        Array.ConvertAll(problem.Costs, goal => evaluator.OfGain(goal.Model, Energies[goal.Model])), evaluator.Weights);

    /// <summary>Moves z until its growth rate is below the limit, if it can. Returns the least growth rate that it reached.</summary>
    /// <param name="z">The parameters.</param>
    /// <param name="draws">With these, the cost gets random weights, so that starts do not all take the same way in.</param>
    /// <param name="isPatient">Whether stable gains are hard to find, so that the weights stay mild and the walk goes on longer.</param>
    public double Run(double[] z, Draws? draws, bool isPatient)
    {
        double growth = Growth(z);
        if (growth < problem.Poles.GrowthLimit || !double.IsFinite(growth) || z.Length == 0)
            return growth;

        double spread = draws?.Uniform(0, isPatient ? PatientSpread : WideSpread) ?? 0, inputWeight = draws?.Decades(-8, -1) ?? 1;
        foreach (var (energy, plant) in Energies.Zip(problem.DefinitePlants))
            energy.SetWeights(draws is null ? plant : RiccatiStart.Reweighted(plant, draws, spread, inputWeight));
        return Walk(z, growth, (draws?.Decades(-1.5, 0.5) ?? 0.3) * Distance(growth), isPatient ? PatientStuck : Stuck);
    }

    /// <summary>
    /// Takes a stable z some steps down the smooth cost, which draws it away from the edge and from a huge gain.
    /// </summary>
    /// <param name="z">The parameters.</param>
    /// <param name="draws">With these, the cost gets random weights.</param>
    /// <param name="steps">The most steps.</param>
    /// <param name="isThorough">Whether to follow a narrow valley to its end instead, where steps on a peak would only creep.</param>
    public void Ease(double[] z, Draws? draws, int steps, bool isThorough)
    {
        double spread = draws?.Uniform(0, 1) ?? 0, inputWeight = draws?.Decades(-4, 1) ?? 1;
        foreach (var (energy, plant) in Energies.Zip(problem.DefinitePlants))
        {
            energy.SetWeights(draws is null ? plant : RiccatiStart.Reweighted(plant, draws, spread, inputWeight));
            energy.Shift = problem.Poles.GrowthLimit;
        }
        minimizer.Run(ShiftedCost, z, isThorough ? new(1e-6, ThoroughSteps, Polish: false) : new(3e-2, steps, Polish: false));
    }

    /// <summary>The first of some random draws that is stable as it comes, or else the first of all.</summary>
    public double[] Drawn(Draws draws)
    {
        double[] first = RandomStart.Fresh(sizes.Units, draws), z = first;
        for (int redraws = 0; !(problem.Gains.Confine(z) && Growth(z) < problem.Poles.GrowthLimit); redraws++)
        {
            if (redraws == Redraws)
                return first;
            z = RandomStart.Fresh(sizes.Units, draws);
        }
        return z;
    }

    /// <summary>Where the plant is stable without it, z or its opposite, made small enough to keep it so, or else zero.</summary>
    public double[] TowardOpenLoop(double[] z)
    {
        if (!(Growth(new double[z.Length]) < problem.Poles.GrowthLimit))
            return z;
        for (int trials = 0; trials < 12 && !(Growth(z) < problem.Poles.GrowthLimit); trials++)
            Vectors.Scale(z, -0.25);

        // In SI units the stable gains can be many decades below the typical ones.
        return Growth(z) < problem.Poles.GrowthLimit ? z : new double[z.Length];
    }

    /// <summary>Keeps σ a gap above the growth rate. The gap narrows where the descent comes to rest, until it is clear that z is stuck.</summary>
    private double Walk(double[] z, double growth, double gap, double stuck)
    {
        double limit = problem.Poles.GrowthLimit, least = growth;
        int steps = 0;

        // A stage counts its own steps, since a limit would cost one more Hessian. It also ends once the poles have left σ far behind.
        bool Ends(Step step) => ++steps == StepsPerStage || Growth(z) < Math.Max(limit, growth - 6 * gap);
        var stage = new Stopping(3e-3, int.MaxValue, Ends, Polish: false, Reach);
        for (int stages = 0; stages < MaxStages; stages++)
        {
            double shift = growth + gap;
            steps = 0;
            foreach (Energy energy in Energies)
                energy.Shift = shift;
            DescentEnd end = minimizer.Run(ShiftedCost, z, stage);
            growth = Growth(z);
            least = Math.Min(least, growth);
            if (growth < limit)
                break;
            gap = Math.Min((shift - growth) * (end == DescentEnd.Interrupted ? 0.4 : 0.2), Distance(growth));
            if (!(gap > stuck * (growth - limit)))
                break;
        }
        return least;
    }

    /// <summary>How far the poles have to go, or a share of the typical rate if that is more.</summary>
    private double Distance(double growth) => Math.Max(growth - problem.Poles.GrowthLimit, 0.1 * sizes.Rate);

    private double Growth(double[] z)
    {
        problem.Gains.ToGain(z, _gain);
        return evaluator.Growth(_gain);
    }
}
