namespace Gainsmith.Numerics.Problems;

/// <summary>Notices a plant beside models that each replace it, which its author may have meant to count too.</summary>
internal static class BasePlant
{
    public const string Caution = "Only the listed models count, and the base plant is none of them, so this gain may not suit it. "
        + "Add it to models, or leave it out of the problem.";

    public static bool IsLeftOut(Problem problem) =>
        HasDynamics(problem) && problem.Models.Count > 0
        && problem.Models.All(model => HasDynamics(model) && !Repeats(model, problem));

    private static bool HasDynamics(Model model) => model.A is not null || model.Num is not null;

    private static bool Repeats(Model model, Model basic) =>
        model.A?.Equals(basic.A) != false && model.B?.Equals(basic.B) != false && model.C?.Equals(basic.C) != false
        && (model.Num is null || Coefficients(model.Num).SequenceEqual(Coefficients(basic.Num)))
        && (model.Den is null || Coefficients(model.Den).SequenceEqual(Coefficients(basic.Den)));

    private static IEnumerable<double> Coefficients(IEnumerable<IEnumerable<IEnumerable<double>>>? polynomials) =>
        polynomials?.SelectMany(row => row).SelectMany(entry => entry) ?? [];
}
