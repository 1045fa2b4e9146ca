using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;

namespace Gainsmith.Formats.Tests.Reports;

public sealed class StepResponseTests
{
    private const string Pi = "controller: \"pi\", R: 1";

    [Theory]
    [InlineData(0.5, 1)]
    [InlineData(0.01, 1e4)]
    [InlineData(0.9, 1e-5)]
    public void A_second_order_loop_overshoots_by_its_formula(double damping, double frequency)
    {
        // An integrator on 1/(s + 2ζω) gives ω²/(s² + 2ζωs + ω²).
        var figures = Figures(
            FormattableString.Invariant($"A: {-2 * damping * frequency}, B: 1, {Pi}, K0: [0, {frequency * frequency}]"))[0];

        double root = Math.Sqrt(1 - (damping * damping));
        double Error(double t) => Math.Abs(Math.Exp(-damping * t) * Math.Sin((root * t) + Math.Acos(damping)) / root);
        double settled = frequency * figures.SettlingTime;
        Assert.Equal(Math.Exp(-Math.PI * damping / root), figures.Overshoot, 1e-5);
        Assert.Equal(0.02, Error(settled), 1e-6);
        Assert.All(Enumerable.Range(1, 200), i => Assert.True(Error(settled + (0.05 * i)) < 0.02));
    }

    [Fact]
    public void A_load_on_a_critically_damped_loop_peaks_at_one_over_e()
    {
        // y = t·exp(−t), and the controller gives u = −1 + (1 − t)·exp(−t).
        var figures = Figures($"A: 0, B: 1, {Pi}, K0: [2, 1]")[1];

        Assert.Equal(1 / Math.E, figures.Peak, 1e-6);
        Assert.Equal(0.02 / Math.E, figures.SettlingTime * Math.Exp(-figures.SettlingTime), 1e-7);
        Assert.Equal(1 + Math.Exp(-2), figures.PeakInputs[0], 1e-6);
        Assert.Equal((0, 0), (figures.Overshoot, figures.Final));
    }

    [Fact]
    public void A_static_gain_leaves_an_offset_after_a_load()
    {
        var figures = Assert.Single(Figures("A: -1, B: 1, K0: -3, loadStep: 1"));

        Assert.Equal(0.25, figures.Final, 1e-12);
        Assert.Equal(Math.Log(50) / 4, figures.SettlingTime, 1e-5);
        Assert.Equal(0.75, figures.PeakInputs[0], 1e-9);
        Assert.Empty(Figures("A: -1, B: 1, K0: -3"));
    }

    [Fact]
    public void Loops_nine_decades_apart_each_have_their_own_figures()
    {
        // Each PI cancels its lag, which leaves a loop of the first order.
        var figures = Figures($"A: [[-1e6,0],[0,-1e-3]], B: [[1e6,0],[0,1e-3]], {Pi}, K0: [[2,0,2e6,0],[0,3,0,3e-3]]");

        Assert.Equal([0, 1, 0, 1], figures.Select(step => step.Output));
        Assert.Equal(Math.Log(50), 2e6 * figures[0].SettlingTime, 1e-4);
        Assert.Equal(Math.Log(50), 3e-3 * figures[1].SettlingTime, 1e-4);
        Assert.Equal([0, 3], figures[1].PeakInputs);
    }

    [Fact]
    public void An_inverse_response_through_feedthrough_is_no_overshoot()
    {
        // (1 − s)/(1 + s) under 0.6(1 + 1/s): y = 1 − 2.5·exp(−1.5t), which starts at −1.5.
        var figures = Figures($"num: [-1,1], den: [1,1], {Pi}, K0: [0.6, 0.6]")[0];

        Assert.Equal(0, figures.Overshoot);
        Assert.Equal(1.5, figures.Peak, 1e-9);
        Assert.Equal(Math.Log(125) / 1.5, figures.SettlingTime, 1e-5);
    }

    [Theory]
    [InlineData(5, 3, 0.9, 1, 0.0)]
    [InlineData(0.2, 0.3, 0.55, 0, 0.0)]
    [InlineData(5, 3, 0.9, 1, 0.25)]
    [InlineData(5, 3, 0.9, 1, 0.01)]
    public void A_PID_on_a_dead_time_follows_a_plain_simulation(double lag, double kp, double ki, double kd, double hold)
    {
        const double Filter = 0.1;
        var figures = Figures(FormattableString.Invariant(
            $"num: [1], den: [{lag},1], delay: 1, controller: {{type: \"pid\", filter: {Filter}}}, R: 1, K0: [{kp},{ki},{kd}]"),
                hold > 0 ? hold : null);

        (double h, double tolerance) = hold > 0 ? (hold, 1e-5) : (2e-4, 5e-3);
        foreach (var (load, step) in figures.Index())
        {
            int delay = (int)Math.Round(1 / h), count = 60 * delay, setpoint = 1 - load;
            double[] y = new double[count + 1], u = new double[count];
            double integral = 0, filtered = 0, fade = Math.Exp(-h / lag);
            for (int k = 0; k < count; k++)
            {
                double slope = (y[k] - filtered) / (Filter + h);
                u[k] = (kp * (setpoint - y[k])) + (ki * integral) - (kd * slope);
                (integral, filtered) = (integral + (h * (setpoint - y[k])), filtered + (h * slope));
                y[k + 1] = (fade * y[k]) + ((1 - fade) * (k < delay ? 0 : u[k - delay] + load));
            }
            double way = load == 1
                ? y.Max()
                : 1, settled = h * (1 + Array.FindLastIndex(y, value => Math.Abs(value - setpoint) > 0.02 * way));
            Assert.Equal(load == 1 ? -y.Min() / way : y.Max() - 1, step.Overshoot, tolerance);
            Assert.Equal(1, step.Peak / y.Max(), tolerance);
            Assert.Equal(1, step.SettlingTime / settled, tolerance);
            Assert.Equal(1, step.PeakInputs[0] / u.Max(Math.Abs), tolerance);
        }
    }

    [Theory]
    [InlineData("A: 1, B: 1, K0: [0.5, 1]")]
    [InlineData("A: -1, B: 1, K0: [1, 0]")]
    [InlineData("A: -1, B: 1, D: 1, K0: [-1, 1]")]
    public void A_loop_that_is_not_stable_has_no_figures(string keys) => Assert.Equal([null!, null!], Figures($"{keys}, {Pi}"));

    [Theory]
    [InlineData("controller: \"pi\", K0: [0.5, 0.5]")]
    [InlineData("controller: {order: 1}, feedback: \"negative\", K0: [[0.5, 0.25], [2, 0]]")]
    public void The_margins_of_a_controller_with_states_are_at_the_input_of_the_plant(string controller)
    {
        // L = exp(−s)/(2s).
        var problem = Sketch.Problem($"num: [1], den: [1,1], delay: 1, R: 1, {controller}");
        var margins = Assert.Single(
            LoopMargins.Of(new Loop(Compiler.Plants(problem)[0], 0, Compiler.Compile(problem).Law(problem.K0!)), 1));

        Assert.Equal(Math.PI, margins.Increase!.Value, 1e-6);
        Assert.Equal(90 - double.RadiansToDegrees(0.5), margins.Phase!.Value, 1e-6);
        Assert.Null(margins.Decrease);
    }

    private static StepFigures[] Figures(string keys, double? hold = null)
    {
        var problem = Sketch.Problem(keys);
        return [.. new StepTrial(Compiler.Compile(problem, hold)).Outcomes(problem.K0!).Select(outcome => outcome.Figures!)];
    }
}
