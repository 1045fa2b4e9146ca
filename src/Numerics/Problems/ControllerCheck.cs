using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Systems;
using static Gainsmith.Numerics.Messages.InvalidProblemException;
using static Gainsmith.Numerics.Messages.Wording;

namespace Gainsmith.Numerics.Problems;

/// <summary>Holds the controller of a problem to what its kind allows, and to the plant.</summary>
internal static class ControllerCheck
{
    /// <exception cref="InvalidProblemException">The controller contradicts itself.</exception>
    public static void Validate(Controller? controller)
    {
        if (controller is null)
            return;
        if (!Enum.IsDefined(controller.Type))
            throw OfKey("controller", "must be static, pi, pd or pid, or have an order.");
        if (controller.Order is < 0 or > Limits.Order)
            throw OfKey("controller.order", $"is {controller.Order}. It must be a whole number from 0 to {Limits.Order}.");
        if (controller is { Order: > 0, Type: not ControllerType.FixedOrder })
            throw OfKey("controller.order", "cannot stand beside a type. Give either an order, or pi, pd or pid.");
        if (!(controller.Filter >= 0 && controller.Filter <= Limits.Magnitude))
            throw OfKey("controller.filter", $"is {Number(controller.Filter)}. It must be a time constant in seconds.");
        if (controller is { Filter: > 0, HasDerivative: false })
            throw OfKey("controller.filter", "is that of a derivative, which only pd and pid have.");
        if (controller is { Integrate: not null, HasIntegral: false })
            throw OfKey("controller.integrate", "needs integral action, which only pi and pid have.");
        if (controller.Integrate is { } outputs && (outputs.Count == 0 || outputs.Distinct().Count() < outputs.Count))
            throw OfKey("controller.integrate", "must list at least one output, and each only once. For none, use pd or a static gain.");
    }

    /// <exception cref="InvalidProblemException">The controller or a step does not fit the plant.</exception>
    public static void RequireFit(Sizes sizes, Model model)
    {
        foreach (int output in sizes.Controller?.Integrate?.Where(output => output < 1 || output > sizes.Outputs) ?? [])
            throw OfKey("controller.integrate", $"lists output {output}, but the plant has {Count(sizes.Outputs, "output")}, counted from 1.");
        if (model.SetpointStep is not null && sizes.Controller is not { HasIntegral: true })
            throw OfKey("setpointStep", "needs an integrator, since only an output that has one has a setpoint. Set controller to pi or pid.");
    }

    /// <exception cref="InvalidProblemException">A continuous derivative has no filter.</exception>
    public static void RequireFilter(Controller? controller, Plant plant)
    {
        if (controller is not { HasDerivative: true } || plant.Sampled || controller.Filter * Limits.Magnitude > 1)
            return;

        // A tenth of the geometric mean of the plant's time constants, to one digit.
        double[] rates = [.. Spectrum.Of(plant.A).Select(pole => pole.Magnitude)];
        double time = 0.1 / Math.Exp(
            rates.Where(rate => rate > 1e-9 * rates.Max()).Select(rate => Math.Log(rate)).DefaultIfEmpty().Average());
        string type = controller.HasIntegral ? "pid" : "pd", filter = Number(Math.Pow(10, Math.Floor(Math.Log10(time) + 0.3)));
        throw OfKey("controller", "has a derivative, which in continuous time needs a filter above 0. "
            + $$"""For this plant, try {"type": "{{type}}", "filter": {{filter}}}, or use a sample time.""");
    }
}
