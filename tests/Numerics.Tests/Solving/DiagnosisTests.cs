using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Tests.Kernel.Samples;
using static Gainsmith.Numerics.Tests.Solving.Examples;

namespace Gainsmith.Numerics.Tests.Solving;

public class DiagnosisTests
{
    private static readonly Problem DoubleIntegrator = new() { A = M([0, 1], [0, 0]), B = M([0], [1]) };

    private static readonly Dictionary<string, Problem> Refused = new()
    {
        ["A is missing"] = new() { B = M([1]) },
        ["A has 1 row and 2 columns"] = new() { A = M([1, 2]), B = M([1]) },
        ["B has 3 rows, but A has 2 states"] = DoubleIntegrator with { B = M([0], [1], [2]) },
        ["A[2,1] is NaN"] = DoubleIntegrator with { A = M([0, 1], [double.NaN, 0]) },
        ["Q is not symmetric: Q[1,2] is 0.5"] = DoubleIntegrator with { Q = M([1, 0.5], [0, 1]) },
        ["Q is not positive semidefinite"] = DoubleIntegrator with { Q = M([1e8, 2], [2, 1e-8]) },
        ["R[1,1] is -1"] = DoubleIntegrator with { R = M([-1]) },
        ["N is too large"] = DoubleIntegrator with { N = M([3], [0]) },
        ["Q and C1 are both given"] = DoubleIntegrator with { Q = Identity(2), C1 = Identity(2), D1 = M([0], [1]) },
        ["X0 is zero"] = DoubleIntegrator with { X0 = Filled(2, 2, 0) },
        ["K0 has 2 rows, but the plant has 1 input"] = DoubleIntegrator with { K0 = Identity(2) },
        ["fixed[1,2] is 3, but structure"] = Decentralized with { Fixed = M([double.NaN, 3], [0, double.NaN]) },
        ["constraints[1] cannot hold"] = Decentralized with { Constraints = [new([new(M([1, 0]), M([0], [1]))], M([1]))] },
        ["lower[1,1] is 2 and upper[1,1] is 1"] = DoubleIntegrator with { Lower = M([2, 0]), Upper = M([1, 1]) },
        ["K[2,1] is held at 0 by structure"] = Decentralized with { Lower = M([-9, 0], [1, -9]) },
        ["lower and upper contradict the constraints"] = DoubleIntegrator with { Upper = M([1, 1]), Constraints = [new([new(null, M([1], [1]))], M([3]))] },
        ["models[2]: B has 2 columns"] = DoubleIntegrator with { Models = [new(), new() { B = Identity(2) }] },
        ["minDecayRate is -1"] = DoubleIntegrator with { MinDecayRate = -1 },
        ["2,550 free parameters"] = new() { A = Identity(51), B = Filled(51, 50, 1), Upper = Filled(50, 51, 1) },
    };

    public static TheoryData<string> Causes => [.. Refused.Keys];

    [Theory]
    [MemberData(nameof(Causes))]
    public void Bad_input_is_refused_with_its_cause(string cause) => AssertEnds(Status.Invalid, cause, Refused[cause]);

    [Fact]
    public void A_hidden_unstable_pole_is_named_in_any_coordinates() => ForAll(2, 8, 16, (n, lanes, random) =>
    {
        Matrix<double> a = Uniform(random, n, n), b = Uniform(random, n, 2), t = Uniform(random, n, n).QR().Q;
        a.ClearRow(0);
        b.ClearRow(0);
        a[0, 0] = lanes > 2 ? 0.25 : 0;
        (a, b) = (t * a * t.Transpose(), t * b);
        string pole = $"pole at {(lanes > 2 ? "0.25" : "0")} is ";
        AssertEnds(Status.Infeasible, pole + "uncontrollable", new Problem { A = a, B = b });
        AssertEnds(Status.Infeasible, pole + "unobservable", new Problem { A = a.Transpose(), B = Identity(n), C = b.Transpose() });
    });

    [Fact]
    public void A_pole_that_only_the_structure_fixes_is_named_so() => AssertEnds(
        Status.Infeasible, "pole at 1 is fixed by the structure", new Problem { A = M([1, 0], [0, -1]), B = Identity(2), Structure = M([0, 1], [0, 1]) });

    [Fact]
    public void A_sampled_pole_outside_the_circle_is_named() => AssertEnds(
        Status.Infeasible, "pole at -1.5 is uncontrollable", new Problem { A = M([-1.5, 0], [0, 0.5]), B = M([0], [1]), SampleTime = 1 });

    [Fact]
    public void A_stable_pole_that_cannot_meet_the_decay_rate_is_named() => AssertEnds(
        Status.Infeasible, "minDecayRate = 2. The pole at -1 is uncontrollable", new Problem { A = M([-1, 0], [0, 1]), B = M([0], [1]), MinDecayRate = 2 });

    [Fact]
    public void A_weak_input_is_not_mistaken_for_none()
    {
        // P = (a + √(a² + b²q))/b² for one state.
        AssertNear(1e16, Converged(Solve(new Problem { A = M([5000]), B = M([1e-6]), Q = M([1e4]) })).J, 1e-9);
        Assert.Equal(Status.Converged, Solve(new Problem { A = M([1, 0], [0, -1]), B = M([1e-7], [1]) }).Status);
    }

    [Fact]
    public void Position_feedback_cannot_damp_a_mass() => AssertEnds(Status.NotStabilized, "abscissa reached was 0;", DoubleIntegrator with { C = M([1, 0]) });

    [Fact]
    public void An_infimum_on_the_edge_of_stability_is_not_attained()
    {
        // J = −k/2 for k < 0.
        Result result = AssertEnds(Status.NotAttained, "edge of stability", new Problem { A = M([0]), B = M([1]), Q = M([0]) });
        Assert.InRange(result.K![0, 0], -1e-6, -double.Epsilon);
    }

    [Fact]
    public void An_infimum_of_zero_on_the_edge_still_gives_a_gain()
    {
        // z = u − x is dx/dt, so J = (1 − k)/2 for k < 1.
        Result result = AssertEnds(Status.NotAttained, "edge of stability", new Problem { A = M([-1]), B = M([1]), C1 = M([-1]), D1 = M([1]) });
        Assert.InRange(1 - result.K![0, 0], double.Epsilon, 1e-4);
    }

    [Fact]
    public void A_barely_controllable_plant_gets_its_regulator()
    {
        // SciPy's solve_continuous_are gives this cost.
        Result result = Solve(new Problem { A = M([1, 0], [0, 1.0001]), B = M([1], [1]) });
        AssertNear(2.98596e9, Assert.NotNull(result.J), 1e-5);
        AssertNear(2.98596e9, Assert.NotNull(result.LowerBound), 1e-5);
    }

    [Fact]
    public void A_gain_that_tends_to_the_inverse_of_D_is_infinite()
    {
        // F = k/(1 − k) and J = 1/(2 − 2F), which falls as k comes down to 1.
        Result result = AssertEnds(Status.NotAttained, "(I − KD)⁻¹K", new Problem { A = M([-1]), B = M([1]), R = M([0]), D = M([1]) });
        Assert.InRange(result.K![0, 0], 1 + 1e-8, 1.01);
    }

    [Fact]
    public void Models_with_their_sensors_in_another_order_are_refused() => AssertEnds(Status.Invalid, "another order", new Problem
    {
        A = M([-1, 0], [0, -2]),
        B = M([1], [1]),
        Models = [new() { Outputs = ["p", "v"] }, new() { Outputs = ["v", "p"] }],
    });

    [Fact]
    public void An_infimum_at_infinite_gain_is_not_attained()
    {
        // With y = x + u, u = Fx for F = k/(1 − k). J falls toward F = −1, where k is infinite; the regulator's F = −√2 needs k > 1.
        Result result = AssertEnds(Status.NotAttained, "infinite gain", new Problem { A = M([0]), B = M([1]), D = M([1]), Q = M([2]), Upper = M([0]) });

        // J = (2 + F²)/(−2F). A tenfold gain wins less than 1e-4 of it, and a hundredth of the gain would lose more.
        static double Cost(double k) => (2 + Math.Pow(k / (1 - k), 2)) / (-2 * k / (1 - k));
        double k = result.K![0, 0];
        AssertNear(Cost(k), Assert.NotNull(result.J), 1e-12);
        Assert.InRange(1 - Cost(10 * k) / Cost(k), 0, 1e-4);
        Assert.True(Cost(k / 100) / Cost(k) - 1 > 1e-4);
    }

    [Fact]
    public void A_search_beyond_the_size_cap_of_the_LMI_says_so()
    {
        Plant plant = StableLoop(new Random(1), 25, 1, 1, sampled: false).Plant;
        Result result = Solve(Of(plant), new SolveOptions { Starts = 8, StartFrom = [StartSource.Lmi] });
        Assert.Equal(StartSource.Random, result.Minima[0].Source);
        Assert.Contains("at most 24 states", Assert.Single(result.Notes), StringComparison.Ordinal);
    }

    private static Result AssertEnds(Status status, string text, Problem problem)
    {
        Result result = Solve(problem);
        Assert.True(result.Status == status, $"{result.Status}: {result.Message}");
        Assert.Contains(text, result.Message, StringComparison.Ordinal);
        Assert.Equal(status == Status.NotAttained, result.K is not null);
        return result;
    }
}
