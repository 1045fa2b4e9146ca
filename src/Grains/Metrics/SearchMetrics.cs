using System.Diagnostics;
using System.Diagnostics.Metrics;
using Gainsmith.Grains.Compute;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Starts;

namespace Gainsmith.Grains.Metrics;

/// <summary>What the compute threads of a node are doing.</summary>
internal sealed class SearchMetrics
{
    public const string MeterName = "Gainsmith";

    private readonly Counter<long> iterations, trials, indefinite, starts;
    private readonly Histogram<double> iterationSeconds, gradientNorm, stepsPerStart;

    public SearchMetrics(IMeterFactory meters, ComputePool pool)
    {
        var meter = meters.Create(MeterName);
        iterations = meter.CreateCounter<long>("gainsmith.iterations", description: "Descent steps.");
        trials = meter.CreateCounter<long>("gainsmith.line_search.trials", description: "Gains that line searches tried.");
        indefinite = meter.CreateCounter<long>("gainsmith.indefinite_hessians", description: "Steps whose Hessian was not positive definite.");
        starts = meter.CreateCounter<long>("gainsmith.starts", description: "Starts that ran, by source and outcome.");
        iterationSeconds = Histogram(meter, "gainsmith.iteration.duration", "s", "Duration of a descent step, sampled.", Powers(4, -9, 3));
        gradientNorm = Histogram(meter, "gainsmith.gradient.norm", null, "Gradient norm after a descent step, sampled.", Powers(100, -7, 4));
        stepsPerStart = Histogram(meter, "gainsmith.start.steps", null, "Descent steps of one start.", Powers(2, 0, 12));
        meter.CreateObservableGauge("gainsmith.queue.depth", () => pool.Waiting, description: "Starts that wait for a thread of this node.");
        meter.CreateObservableGauge("gainsmith.workers.busy", () => pool.Busy, description: "Threads that are computing.");
        meter.CreateObservableGauge("gainsmith.workers", () => pool.Threads, description: "Compute threads of this node.");

        // A counter that has never been touched is not exported, and an absent series has no rate.
        Array.ForEach([iterations, trials, indefinite], counter => counter.Add(0));
    }

    /// <summary>An observer for one start.</summary>
    public Observer Observe() => new(this);

    private static Histogram<double> Histogram(Meter meter, string name, string? unit, string description, double[] bounds) =>
        meter.CreateHistogram(name, unit, description, tags: null, new InstrumentAdvice<double> { HistogramBucketBoundaries = bounds });

    private static double[] Powers(double radix, int least, int most) =>
        [.. Enumerable.Range(least, most - least + 1).Select(power => Math.Pow(radix, power))];

    /// <summary>A step can take microseconds, so this counts in fields, and reports at each tick of the coarse clock and at the end.</summary>
    internal sealed class Observer(SearchMetrics metrics) : IIterationObserver
    {
        private long since = Stopwatch.GetTimestamp(), tick = Environment.TickCount64;
        private int steps, trials, indefinite;
        private double norm;

        public void Stepped(double gradientNorm, int trials, bool indefinite)
        {
            steps++;
            this.trials += trials;
            this.indefinite += indefinite ? 1 : 0;
            norm = gradientNorm;
            if (Environment.TickCount64 != tick)
                Report();
        }

        public void Finish(StartOutcome? start)
        {
            if (steps > 0)
                Report();
            if (start is null)
                return;
            metrics.starts.Add(1, new("outcome", Label.Of(start.End)), new("source", Label.Of(start.Source)));
            metrics.stepsPerStart.Record(start.Iterations);
        }

        private void Report()
        {
            long now = Stopwatch.GetTimestamp();
            metrics.iterations.Add(steps);
            metrics.trials.Add(trials);
            if (indefinite > 0)
                metrics.indefinite.Add(indefinite);
            metrics.iterationSeconds.Record(Stopwatch.GetElapsedTime(since, now).TotalSeconds / steps);
            if (double.IsFinite(norm))
                metrics.gradientNorm.Record(norm);
            (since, tick, steps, trials, indefinite) = (now, Environment.TickCount64, 0, 0, 0);
        }
    }
}
