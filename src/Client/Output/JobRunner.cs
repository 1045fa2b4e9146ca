using Gainsmith.Numerics.Studies;

namespace Gainsmith.Client.Output;

/// <summary>Runs a job somewhere and reports its rows in order. On <paramref name="stop"/> it reports what it has and returns.</summary>
internal delegate Task JobRunner(Job job, Action<JobRow> onRow, Action<JobProgress> onProgress, CancellationToken stop);
