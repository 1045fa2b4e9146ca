using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Formulations;
using Gainsmith.Numerics.Goals;
using Gainsmith.Numerics.Problems;
using static Gainsmith.Numerics.Tests.Solving.Examples;

namespace Gainsmith.Numerics.Tests.Solving;

public class ValleyTests
{
    [Fact]
    public void Narrow_curved_valley_takes_fewer_steps_than_straight_ones_could()
    {
        GainSet gains = Compiler.Compile(new Problem { A = M([-1]), B = M([1, 1]) }).Formulation.Gains;
        var minimizer = new Minimizer(gains, Method.Newton, null, matrixFree: false) { History = [] };
        double[] z = [-1, 1];

        // A straight step of length s leaves the floor by s², which costs 1e9·s⁴ and wins at most 4s. So s < 2e-3, of a way of 2.
        Assert.Equal(DescentEnd.Converged, minimizer.Run(new Rosenbrock(1e9), z, new Stopping(1e-14, 300)));
        Assert.Equal([1, 1], z, (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(minimizer.History.Select(iterate => iterate.J).OrderDescending(), minimizer.History.Select(iterate => iterate.J));
    }

    /// <summary><c>1 + (1 − x)² + c(y − x²)²</c>.</summary>
    private sealed class Rosenbrock(double c) : IObjective
    {
        private double _x, _off;

        public double Value(ReadOnlySpan<double> k)
        {
            (_x, _off) = (k[0], k[1] - k[0] * k[0]);
            return 1 + (1 - _x) * (1 - _x) + c * _off * _off;
        }

        public void Gradient(Span<double> g) => (g[0], g[1]) = (2 * (_x - 1) - 4 * c * _x * _off, 2 * c * _off);

        public void Hessian(Directions directions, Span<double> h) =>
            (h[0], h[1], h[2], h[3]) = (2 + c * (8 * _x * _x - 4 * _off), -4 * c * _x, -4 * c * _x, 2 * c);

        public void HessianProduct(ReadOnlySpan<double> delta, Span<double> product) => throw new NotSupportedException();

        public void CurvatureScale(Span<double> scale) => scale.Clear();
    }
}
