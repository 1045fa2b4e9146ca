using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Search;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Studies;

/// <summary>The problem of one gain for a whole fleet: every unit is a model, and every unit's constraints hold.</summary>
internal static class SharedProblem
{
    /// <summary>Leaves out the units that are invalid or infeasible, or whose gain is of another kind than the first one's.</summary>
    /// <exception cref="InvalidProblemException">No unit is left.</exception>
    public static Problem Of(Study fleet)
    {
        Problem? shared = null;
        GainSet? gains = null;
        List<Model> models = [];
        for (int row = 0; row < fleet.RowCount; row++)
        {
            if (Solvable(fleet, row) is not { Problem: var unit, Formulation: var prepared })
                continue;
            gains ??= prepared.Gains;
            shared ??= new Problem { Name = "fleet", SampleTime = unit.SampleTime, Controller = unit.Controller, Feedback = unit.Feedback, Objective = unit.Objective, Norm = unit.Norm, K0 = unit.K0 };
            if ((prepared.Gains.Inputs, prepared.Gains.Outputs, unit.SampleTime, unit.Feedback) != (gains.Inputs, gains.Outputs, shared.SampleTime, shared.Feedback)
                || !Controller.AreSame(unit.Controller, shared.Controller) || prepared.IsHinf != (shared.Norm == Norm.Hinf))
            {
                continue;
            }
            shared = LimitKeys.All.Aggregate(
                Constrained(shared, unit), (limited, key) =>
                    (Problem)key.Set(limited, key.Stricter(key.Get(limited), key.Get(unit))));
            if (unit.Models.Count == 0)
                models.Add(Keys.Inherit(new Model { Name = unit.Name }, unit));
            double total = shared.Objective == Objective.Mean ? unit.Models.Sum(model => model.Weight) : 1;
            models.AddRange(unit.Models.Select(model => Keys.Inherit(model, unit) with { Name = unit.Name, Weight = model.Weight / total }));
        }
        return shared is null ? throw new InvalidProblemException("No unit has a problem that can be solved.") : shared with { Models = models };
    }

    private static CompiledProblem? Solvable(Study fleet, int row)
    {
        try
        {
            CompiledProblem unit = fleet.Compile(row);
            return Infeasibility.Of(unit, new SearchWorker(unit.Formulation, fleet.Job.Options), CancellationToken.None) is null ? unit : null;
        }
        catch (InvalidProblemException)
        {
            // The unit's own row reports it.
            return null;
        }
    }

    private static Problem Constrained(Problem shared, Problem unit) => shared with
    {
        Structure = Merge(shared.Structure, unit.Structure, (a, b) => a == 0 ? 0 : b),
        Fixed = Merge(shared.Fixed, unit.Fixed, (a, b) => double.IsNaN(a) ? b
            : double.IsNaN(b) || a == b ? a
            : throw new InvalidProblemException($"Unit {unit.Name} fixes an entry of K at {Wording.Exact(b)}, but another unit fixes it at {Wording.Exact(a)}.")),
        Lower = Merge(shared.Lower, unit.Lower, double.MaxNumber),
        Upper = Merge(shared.Upper, unit.Upper, double.MinNumber),
        Constraints = [.. shared.Constraints, .. unit.Constraints.Where(added => !shared.Constraints.Any(known => known.Value.Equals(added.Value) && known.Terms.SequenceEqual(added.Terms)))],
    };

    private static Matrix<double>? Merge(Matrix<double>? a, Matrix<double>? b, Func<double, double, double> merge) =>
        a is null || b is null ? a ?? b : Matrix<double>.Build.Dense(a.RowCount, a.ColumnCount, (i, j) => merge(a.At(i, j), b.At(i, j)));
}
