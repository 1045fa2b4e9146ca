using System.Diagnostics;
using System.Diagnostics.Metrics;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Telemetry;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Descent;
using Gainsmith.Numerics.Starts;

namespace Gainsmith.Grains.Compute;

/// <summary>What the compute threads of a node are doing.</summary>
internal sealed class SearchMetrics
{
    private readonly long[,] _starts = new long[Enum.GetValues<StartEnd>().Length, Enum.GetValues<StartSource>().Length];
    private readonly Histogram<double> _iterationSeconds, _gradientNorm, _stepsPerStart;
    private long _iterations, _trials, _indefinite;

    public SearchMetrics(IMeterFactory meters, ComputePool pool)
    {
        var meter = meters.Create(JobMetrics.MeterName);
        meter.CreateObservableCounter("gainsmith.iterations", () => Volatile.Read(ref _iterations), description: "Descent steps.");
        meter.CreateObservableCounter("gainsmith.line_search.trials", () => Volatile.Read(ref _trials), description: "Gains that line searches tried.");
        meter.CreateObservableCounter("gainsmith.indefinite_hessians", () => Volatile.Read(ref _indefinite), description: "Steps whose Hessian was not positive definite.");
        meter.CreateObservableCounter("gainsmith.starts", CountStarts, description: "Starts that ran, by source and outcome.");
        _iterationSeconds = Histogram(meter, "gainsmith.iteration.duration", "s", "Duration of a descent step, sampled.", Powers(4, -9, 3));
        _gradientNorm = Histogram(meter, "gainsmith.gradient.norm", null, "Gradient norm after a descent step, sampled.", Powers(100, -7, 4));
        _stepsPerStart = Histogram(meter, "gainsmith.start.steps", null, "Descent steps of one start.", Powers(2, 0, 12));
        meter.CreateObservableGauge("gainsmith.queue.depth", () => pool.Waiting, description: "Starts that wait for a thread of this node.");
        meter.CreateObservableGauge("gainsmith.workers.busy", () => pool.Busy, description: "Threads that are computing.");
        meter.CreateObservableGauge("gainsmith.workers", () => pool.Threads, description: "Compute threads of this node.");
    }

    /// <summary>An observer for one start.</summary>
    public Observer Observe() => new(this);

    private IEnumerable<Measurement<long>> CountStarts() =>
        from end in Enum.GetValues<StartEnd>()
        from source in Enum.GetValues<StartSource>()
        let count = Volatile.Read(ref _starts[(int)end, (int)source])
        where count > 0
        select new Measurement<long>(count, new("outcome", Label.Of(end)), new("source", Label.Of(source)));

    private static Histogram<double> Histogram(Meter meter, string name, string? unit, string description, double[] bounds) =>
        meter.CreateHistogram(name, unit, description, tags: null, new InstrumentAdvice<double> { HistogramBucketBoundaries = bounds });

    private static double[] Powers(double radix, int least, int most) =>
        [.. Enumerable.Range(least, most - least + 1).Select(power => Math.Pow(radix, power))];

    /// <summary>A step can take microseconds, so this counts in fields, and reports at each tick of the coarse clock and at the end.</summary>
    internal sealed class Observer(SearchMetrics metrics) : IIterationObserver
    {
        private const int StartsPerSample = 8;

        private long _since = Stopwatch.GetTimestamp(), _tick = Environment.TickCount64;
        private int _steps, _trials, _indefinite;
        private double _norm;

        public void Stepped(double gradientNorm, int trials, bool indefinite)
        {
            _steps++;
            _trials += trials;
            _indefinite += indefinite ? 1 : 0;
            _norm = gradientNorm;
            if (Environment.TickCount64 != _tick)
                Report(sample: true);
        }

        public void Finish(StartOutcome? start)
        {
            if (_steps > 0)
                Report(sample: start?.Index % StartsPerSample == 0);
            if (start is null)
                return;
            Interlocked.Increment(ref metrics._starts[(int)start.End, (int)start.Source]);
            metrics._stepsPerStart.Record(start.Iterations);
        }

        private void Report(bool sample)
        {
            Interlocked.Add(ref metrics._iterations, _steps);
            Interlocked.Add(ref metrics._trials, _trials);
            Interlocked.Add(ref metrics._indefinite, _indefinite);
            long now = Stopwatch.GetTimestamp();
            if (sample)
                metrics._iterationSeconds.Record(Stopwatch.GetElapsedTime(_since, now).TotalSeconds / _steps);
            if (sample && double.IsFinite(_norm))
                metrics._gradientNorm.Record(_norm);
            (_since, _tick, _steps, _trials, _indefinite) = (now, Environment.TickCount64, 0, 0, 0);
        }
    }
}
