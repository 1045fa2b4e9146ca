using Gainsmith.Numerics.Problems;

namespace Gainsmith.Numerics.Cost;

/// <summary>The cost of each model of a problem as a function of the gain that the user implements.</summary>
internal sealed class ModelCosts
{
    public ModelCosts(Plant[] plants)
    {
        Loops = Array.ConvertAll(plants, plant => new PlantCost(plant));
        Each = [.. plants.Select((plant, i) => plant.D is null ? Loops[i] : (IObjective)new Feedthrough(Loops[i], plant.D))];
        Weights = Array.ConvertAll(plants, plant => plant.Weight);
        Mean = plants.Length == 1 ? Each[0] : new WeightedMean(Each, Weights, plants[0].Inputs * plants[0].Outputs);
    }

    public PlantCost[] Loops { get; }

    public IObjective[] Each { get; }

    public double[] Weights { get; }

    public IObjective Mean { get; }

    public CancellationToken Stop
    {
        set
        {
            foreach (PlantCost loop in Loops)
                loop.Stop = value;
        }
    }

    /// <summary>Sets the shift σ and the growth limit of every model.</summary>
    public void Configure(double shift, double growthLimit)
    {
        foreach (PlantCost loop in Loops)
            (loop.Shift, loop.GrowthLimit) = (shift, growthLimit);
    }

    /// <summary>Takes other weights and initial states for the same dynamics.</summary>
    public void SetWeights(Plant[] plants)
    {
        for (int i = 0; i < Loops.Length; i++)
            Loops[i].SetWeights(plants[i]);
    }

    /// <summary>The cost of each model under k.</summary>
    public double[] Values(double[] k) => Vectors.Generate(Each.Length, i => Each[i].Value(k));

    /// <summary>The largest growth rate of any model under k; +∞ where I − KD is singular.</summary>
    public double Growth(ReadOnlySpan<double> k)
    {
        double growth = double.NegativeInfinity;
        for (int i = 0; i < Each.Length; i++)
        {
            if (Each[i] is not Feedthrough feedthrough)
                Loops[i].Close(k);
            else if (feedthrough.Close(k))
                Loops[i].Close(feedthrough.EffectiveGain);
            else
                return double.PositiveInfinity;
            growth = Math.Max(growth, Loops[i].Growth);
        }
        return growth;
    }
}
