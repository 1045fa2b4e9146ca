using System.Reflection;
using System.Text.Json.Serialization.Metadata;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Structures;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Grains.Interfaces;

/// <summary>The name and the order under which each field of a job, a row or a summary is stored.</summary>
/// <remarks>
/// A stored name never changes, whatever becomes of its property. A property that is not listed stops every test that
/// stores its type, so nothing is added unawares. A name that ends in ? is left out while its value is null or false.
/// </remarks>
internal static class StoredShapes
{
    private static readonly (string Stored, string Property)[] ModelFields =
    [
        ("name", nameof(Model.Name)), ("a", nameof(Model.A)), ("b", nameof(Model.B)), ("c", nameof(Model.C)), ("d", nameof(Model.D)),
        ("q", nameof(Model.Q)), ("r", nameof(Model.R)), ("n", nameof(Model.N)), ("c1", nameof(Model.C1)), ("d1", nameof(Model.D1)),
        ("x0", nameof(Model.X0)), ("b1", nameof(Model.B1)), ("weight", nameof(Model.Weight)),
    ];

    private static readonly Dictionary<Type, (string Stored, string Property)[]> Fields = new()
    {
        [typeof(Job)] =
        [
            ("kind", nameof(Job.Kind)), ("entries", nameof(Job.Entries)), ("options", nameof(Job.Options)),
            ("axes", nameof(Job.Axes)), ("units", nameof(Job.Units)), ("minImprovement", nameof(Job.MinImprovement)),
            ("shared", nameof(Job.Shared)), ("discretizeStep", nameof(Job.DiscretizeStep)), ("pruning?", nameof(Job.Pruning)),
        ],
        [typeof(Pruning)] = [("by", nameof(Pruning.By)), ("maxLoss", nameof(Pruning.MaxLoss)), ("greedy", nameof(Pruning.Greedy))],
        [typeof(FrontPoint)] =
        [
            ("count", nameof(FrontPoint.Count)), ("structure", nameof(FrontPoint.Structure)), ("loss", nameof(FrontPoint.Loss)),
            ("exhaustive", nameof(FrontPoint.IsExhaustive)),
        ],
        [typeof(JobEntry)] =
        [
            ("name", nameof(JobEntry.Name)), ("origin", nameof(JobEntry.Origin)), ("problem", nameof(JobEntry.Problem)),
            ("error", nameof(JobEntry.Error)),
        ],
        [typeof(Problem)] =
        [
            ("sampleTime", nameof(Problem.SampleTime)), ("feedback", nameof(Problem.Feedback)),
            ("structure", nameof(Problem.Structure)), ("fixed", nameof(Problem.Fixed)),
            ("constraints", nameof(Problem.Constraints)), ("k0", nameof(Problem.K0)), ("lower", nameof(Problem.Lower)),
            ("upper", nameof(Problem.Upper)), ("minDecayRate", nameof(Problem.MinDecayRate)),
            ("models", nameof(Problem.Models)), ("objective", nameof(Problem.Objective)), .. ModelFields, .. LaterKeys(),
        ],
        [typeof(Model)] = [.. ModelFields, .. LaterKeys()],
        [typeof(Equality)] = [("terms", nameof(Equality.Terms)), ("value", nameof(Equality.Value))],
        [typeof(EqualityTerm)] = [("left", nameof(EqualityTerm.Left)), ("right", nameof(EqualityTerm.Right))],
        [typeof(SolveOptions)] =
        [
            ("starts", nameof(SolveOptions.Starts)), ("startFrom", nameof(SolveOptions.StartFrom)),
            ("method", nameof(SolveOptions.Method)), ("tolerance", nameof(SolveOptions.Tolerance)),
            ("ptFloor", nameof(SolveOptions.PtFloor)), ("maxIterations", nameof(SolveOptions.MaxIterations)),
            ("seed", nameof(SolveOptions.Seed)), ("timeLimit", nameof(SolveOptions.TimeLimit)),
            ("threads", nameof(SolveOptions.Threads)), ("lowerBound?", nameof(SolveOptions.LowerBound)),
        ],
        [typeof(Axis)] = [("label", nameof(Axis.Label)), ("cell", nameof(Axis.Cell)), ("values", nameof(Axis.Values))],
        [typeof(Unit)] = [("name", nameof(Unit.Name)), ("changes", nameof(Unit.Changes)), ("error", nameof(Unit.Error))],
        [typeof(Cell)] = [("key", nameof(Cell.Key)), ("row", nameof(Cell.Row)), ("column", nameof(Cell.Column))],
        [typeof(CellValue)] = [("cell", nameof(CellValue.Cell)), ("value", nameof(CellValue.Value))],
        [typeof(JobRow)] =
        [
            ("index", nameof(JobRow.Index)), ("result", nameof(JobRow.Result)), ("point", nameof(JobRow.Point)),
            ("pareto", nameof(JobRow.Pareto)), ("advice", nameof(JobRow.Advice)), ("front?", nameof(JobRow.Front)),
        ],
        [typeof(AxisValue)] = [("label", nameof(AxisValue.Label)), ("value", nameof(AxisValue.Value))],
        [typeof(UnitAdvice)] =
        [
            ("action", nameof(UnitAdvice.Action)), ("currentJ", nameof(UnitAdvice.CurrentJ)),
            ("bestJ", nameof(UnitAdvice.BestJ)), ("improvement", nameof(UnitAdvice.Improvement)),
            ("loss", nameof(UnitAdvice.Loss)),
        ],
        [typeof(Result)] =
        [
            ("name", nameof(Result.Name)), ("status", nameof(Result.Status)), ("message", nameof(Result.Message)),
            ("j", nameof(Result.J)), ("k", nameof(Result.K)), ("feedback", nameof(Result.Feedback)),
            ("stateCost", nameof(Result.StateCost)), ("controlCost", nameof(Result.ControlCost)),
            ("lowerBound", nameof(Result.LowerBound)), ("spectralAbscissa", nameof(Result.SpectralAbscissa)),
            ("spectralRadius", nameof(Result.SpectralRadius)), ("poles", nameof(Result.Poles)),
            ("gradientNorm", nameof(Result.GradientNorm)), ("hessianMinEigenvalue", nameof(Result.HessianMinEigenvalue)),
            ("iterations", nameof(Result.Iterations)), ("starts", nameof(Result.Starts)),
            ("minima", nameof(Result.Minima)), ("models", nameof(Result.Models)),
            ("activeConstraints", nameof(Result.ActiveConstraints)), ("notes", nameof(Result.Notes)),
            ("history", nameof(Result.History)), ("seed", nameof(Result.Seed)),
            ("solveSeconds", nameof(Result.SolveSeconds)), ("inputs?", nameof(Result.Inputs)),
            ("outputs?", nameof(Result.Outputs)), ("controller?", nameof(Result.Controller)),
            ("limits?", nameof(Result.Limits)),
        ],
        [typeof(LimitValue)] =
        [
            ("name", nameof(LimitValue.Name)), ("limit", nameof(LimitValue.Limit)), ("value", nameof(LimitValue.Value)),
            ("active", nameof(LimitValue.Active)),
        ],
        [typeof(Controller)] =
        [
            ("type", nameof(Controller.Type)), ("order", nameof(Controller.Order)), ("filter", nameof(Controller.Filter)),
            ("integrate?", nameof(Controller.Integrate)),
        ],
        [typeof(TunedController)] =
        [
            ("form", nameof(TunedController.Form)), ("sampleTime", nameof(TunedController.SampleTime)),
            ("a", nameof(TunedController.A)), ("b", nameof(TunedController.B)), ("c", nameof(TunedController.C)),
            ("d", nameof(TunedController.D)), ("kp?", nameof(TunedController.Kp)), ("ki?", nameof(TunedController.Ki)),
            ("kd?", nameof(TunedController.Kd)),
        ],
        [typeof(StartCounts)] =
        [
            ("run", nameof(StartCounts.Run)), ("stabilized", nameof(StartCounts.Stabilized)),
            ("reachedBest", nameof(StartCounts.ReachedBest)),
        ],
        [typeof(Minimum)] =
        [
            ("j", nameof(Minimum.J)), ("k", nameof(Minimum.K)), ("count", nameof(Minimum.Count)),
            ("source", nameof(Minimum.Source)), ("sources", nameof(Minimum.Sources)),
        ],
        [typeof(ModelCost)] =
        [
            ("name", nameof(ModelCost.Name)), ("j", nameof(ModelCost.J)), ("slowestPole", nameof(ModelCost.SlowestPole)),
        ],
        [typeof(Iterate)] =
        [
            ("j", nameof(Iterate.J)), ("gradientNorm", nameof(Iterate.GradientNorm)),
            ("stepLength", nameof(Iterate.StepLength)), ("trials", nameof(Iterate.Trials)),
        ],
        [typeof(JobSummary)] =
        [
            ("id", nameof(JobSummary.Id)), ("kind", nameof(JobSummary.Kind)), ("name", nameof(JobSummary.Name)),
            ("submitted", nameof(JobSummary.Submitted)), ("rows", nameof(JobSummary.Rows)),
            ("state", nameof(JobSummary.State)), ("rowsDone", nameof(JobSummary.RowsDone)),
            ("startsDone", nameof(JobSummary.StartsDone)), ("fraction", nameof(JobSummary.Fraction)),
            ("bestJ", nameof(JobSummary.BestJ)), ("finished", nameof(JobSummary.Finished)),
            ("error", nameof(JobSummary.Error)), ("obstacle?", nameof(JobSummary.Obstacle)),
        ],
        [typeof(RowMarkSet)] = [("count", nameof(RowMarkSet.Count)), ("bits", nameof(RowMarkSet.Bits))],
        [typeof(JobOffer)] =
        [
            ("key", nameof(JobOffer.Key)), ("digest", nameof(JobOffer.Digest)), ("bytes", nameof(JobOffer.Bytes)),
        ],
    };

    /// <summary>Holds a listed type to its shape. Any other only travels, or is part of a checkpoint that may be dropped.</summary>
    public static void Apply(JsonTypeInfo type)
    {
        if (!Fields.TryGetValue(type.Type, out var fields))
            return;
        foreach (JsonPropertyInfo property in type.Properties)
        {
            string member = ((MemberInfo)property.AttributeProvider!).Name;
            int place = Array.FindIndex(fields, field => field.Property.Equals(member, StringComparison.OrdinalIgnoreCase));
            if (place < 0)
                throw new NotSupportedException($"{type.Type.Name}.{member} has no stored name.");
            (property.Name, property.Order) = (fields[place].Stored.TrimEnd('?'), place);
            if (fields[place].Stored.EndsWith('?'))
                property.ShouldSerialize = (_, value) => value is not (null or false);
        }
    }

    /// <summary>A key from after format 1 is stored under its own name, and its public property has that name too.</summary>
    private static IEnumerable<(string, string)> LaterKeys() => Keys.All.Where(key => key.Format > 1).Select(key => ($"{key.Name}?", key.Name));
}
