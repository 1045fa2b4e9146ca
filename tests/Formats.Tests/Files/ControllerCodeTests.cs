using System.Globalization;
using Gainsmith.Formats.Export;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Formats.Tests.Files;

/// <summary>Runs the generated C around dx/dt = −x + Bu, y = x, and compares it with the laws as a textbook writes them.</summary>
public sealed class ControllerCodeTests : Inputs
{
    private const double Step = 0.05;
    private const int Steps = 1200;
    private const string OneLoop = """ "A": -1, "B": 1, "R": 1 """;
    private const string TwoLoops = """ "A": [[-1, 0], [0, -1]], "B": [[1, 0.25], [0.25, 1]], "inputs": ["*/ \" ??/", "@ $ `"] """;

    private const string Pid = $$"""
        {{TwoLoops}}, "controller": {"type": "pid", "filter": 0.2},
        "K0": [[2, -0.5, 1.5, -0.25, 0.25, 0], [0.1, 3, -0.5, 2, 0.05, 0.125]]
        """;

    // u = −(2 + 1/s) y
    private const string Integrator = $$"""{{OneLoop}}, "controller": {"order": 1}, "feedback": "negative", "K0": [[2, 1], [1, 0]]""";

    [Theory]
    [InlineData("double", 1e-9)]
    [InlineData("float", 1e-5)]
    public void A_pid_follows_its_difference_equations(string real, double tolerance)
    {
        double[][] trace = Run(Pid, "r[0] = 1; r[1] = k < 100 ? 0 : -1;", real: real);

        double[,] kp = { { 2, -0.5 }, { 0.1, 3 } }, ki = { { 1.5, -0.25 }, { -0.5, 2 } }, kd = { { 0.25, 0 }, { 0.05, 0.125 } };
        double[] y = [0, 0], before = [0, 0], integral = [0, 0], slope = [0, 0];
        for (int k = 0; k < Steps; k++)
        {
            double[] e = [y[0] - 1, y[1] - (k < 100 ? 0 : -1)], u = [0, 0];
            for (int j = 0; j < 2; j++)
            {
                slope[j] = ((0.2 * slope[j]) + y[j] - before[j]) / (0.2 + Step);
                for (int i = 0; i < 2; i++)
                    u[i] -= (kp[i, j] * e[j]) + (ki[i, j] * integral[j]) + (kd[i, j] * slope[j]);
                integral[j] += Step * e[j];
            }
            Assert.All(y.Concat(u).Zip(trace[k]), pair => Assert.Equal(pair.First, pair.Second, tolerance));
            (before, y) = (y, [Held(y[0], u[0] + (0.25 * u[1])), Held(y[1], u[1] + (0.25 * u[0]))]);
        }
    }

    [Fact]
    public void A_fixed_order_follows_the_trapezoid_rule()
    {
        double[][] trace = Run($$"""{{OneLoop}}, "controller": {"order": 1}, "K0": [[-0.5, -2], [3, -4]]""", "load = 1;");

        double y = 0, before = 0, state = 0;
        for (int k = 0; k < Steps; k++)
        {
            state = (((1 - (2 * Step)) * state) + (1.5 * Step * (y + before))) / (1 + (2 * Step));
            double u = (-2 * state) - (0.5 * y);
            Assert.Equal(y, trace[k][0], 1e-9);
            Assert.Equal(u, trace[k][2], 1e-9);
            (before, y) = (y, Held(y, u + 1));
        }
    }

    /// <summary>
    /// A load that the limits cannot reject lasts 40 s. A wound-up integrator would hold the limit for longer than that.
    /// </summary>
    [Theory]
    [InlineData(Pid)]
    [InlineData(Integrator)]
    [InlineData($$"""{{OneLoop}}, "controller": "pi", "K0": [2, 1]""")]
    public void Under_saturation_it_does_not_wind_up(string problem)
    {
        double[][] trace = Run(problem, "load = k < 800 ? 3 : 0; for (int i = 0; i < GAINSMITH_C_INPUTS; i++) s.u_min[i] = -1;");

        Assert.All(trace, row => Assert.True(Math.Min(row[2], row[3]) >= -1));
        Assert.Equal(-1, trace[799][2]);
        Assert.True(trace[800 + 60][2] > -1, "Three seconds after the load has gone, u is still at its limit.");
        Assert.Equal(0, trace[^1][0], 0.01);
    }

    [Theory]
    [InlineData(Pid)]
    [InlineData(Integrator)]
    [InlineData($$"""{{OneLoop}}, "controller": {"type": "pd", "filter": 0.1}, "K0": [2, 0.5]""")]
    public void A_start_has_no_bump_and_ends_in_the_designed_law(string problem)
    {
        double[][] trace = Run(problem, "if (k == 0) { y[0] = x[0] = 0.5; u[0] = 0.75; CALL(gainsmith_c_start); }");

        Assert.Equal(0.75, trace[0][2], 1e-12);
        Assert.Equal(0, trace[0][3], 1e-12);
        Assert.Equal(0, trace[^1][2], 1e-4);
    }

    [Fact]
    public void A_measurement_that_is_not_a_number_holds_u_and_spoils_nothing()
    {
        double[][] trace = Run(Pid, "r[0] = 1; if (k == 5) y[0] = NAN;");

        Assert.Equal(trace[4][2..], trace[5][2..]);
        Assert.Equal(1, trace[^1][0], 1e-6);
    }

    [Fact]
    public void The_sampled_cost_tends_to_the_continuous_one()
    {
        // A load step under u = −(2 + 1/s) y: ∫y² = 1/6, and ∫(u + 1)² = 1/3.
        var problem = FromJson($$"""{ {{OneLoop}}, "loadStep": 1, "controller": "pi", "K0": [2, 1] }""");
        Assert.Equal(0.5, SampledLoop.Of(problem, null, problem.K0!, 1e-4).J, 1e-3);
    }

    [Theory]
    [InlineData(""" "models": [{}, {"name": "strong", "B": 30}] """, 0.05, "the loop of strong is unstable")]
    [InlineData(""" "D": 1 """, 0.05, "where y is measured before u is set")]
    [InlineData(""" "delay": 0.12 """, 0.05, "Give --sample-time 0.04, or round the delay of the problem up to 0.15 s")]
    [InlineData(""" "sampleTime": 0.1 """, 0.05, "the design is for a step of 0.1 s")]
    [InlineData(""" "Q": 1 """, null, "Give --sample-time")]
    public void A_loop_that_cannot_run_is_refused(string key, double? step, string expected)
    {
        var problem = FromJson($$"""{ {{OneLoop}}, "controller": "pi", "K0": [2, 1], {{key}} }""");
        Assert.Contains(
            expected, Assert.Throws<InvalidProblemException>(() => SampledLoop.Of(problem, null, problem.K0!, step)).Message);
    }

    private static double Held(double x, double u) => (Math.Exp(-Step) * x) + ((1 - Math.Exp(-Step)) * u);

    /// <summary>y1, y2, u1 and u2 at each step, under the K0 of a problem. The statements run before each step.</summary>
    private double[][] Run(string keys, string statements, string real = "double")
    {
        var problem = FromJson($$"""{"name": "c", {{keys}} }""");
        var result = GainCheck.Run(Compiler.Compile(problem), problem.K0!, CancellationToken.None).Result;
        var laws = new HeaderControllers(Job.Solving([new("c", null, problem)], new()), Step).Of([new(0, result)], Notices.Add);
        using (var header = File.Create(Path.Combine(Folder, "c.h")))
            GainExport.Write(header, ".h", [result], laws: laws);
        Save("main.c", $$"""
            #include <math.h>
            #include <stdio.h>
            #include "c.h"
            #if GAINSMITH_C_SETPOINTS
            #define CALL(f) f(&s, y, r, u)
            #else
            #define CALL(f) ((void)r, f(&s, y, u))
            #endif
            int main(void)
            {
                gainsmith_c_state s;
                gainsmith_c_real r[2] = {0, 0}, u[2] = {0, 0};
                double x[2] = {0, 0}, load = 0, a = exp(-GAINSMITH_C_SAMPLE_TIME);
                gainsmith_c_reset(&s, NULL, NULL);
                for (int k = 0; k < {{Steps}}; k++) {
                    gainsmith_c_real y[2] = {x[0], x[1]};
                    {{statements}}
                    CALL(gainsmith_c_step);
                    printf("%.17g %.17g %.17g %.17g\n", x[0], x[1], u[0], u[1]);
                    for (int i = 0; i < 2; i++)
                        x[i] = a * x[i] + (1 - a) * (u[i] + 0.25 * u[1 - i] + load);
                }
                return 0;
            }
            """);
        Programs.Run("gcc", Folder, "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror",
            $"-DGAINSMITH_REAL={real}", "main.c", "-o", "loop", "-lm");
        return [.. Programs.Run(Path.Combine(Folder, "loop"), Folder).Split('\n')
            .Select(line => Array.ConvertAll(line.Split(' '), text => double.Parse(text, CultureInfo.InvariantCulture)))];
    }
}
