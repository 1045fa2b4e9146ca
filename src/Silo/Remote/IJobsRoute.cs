using Gainsmith.Grains.Interfaces;

namespace Gainsmith.Silo.Remote;

/// <summary>A way to the front door of a cluster.</summary>
internal interface IJobsRoute
{
    /// <summary>Makes one attempt.</summary>
    Task<T> CallAsync<T>(Func<IJobsGrain, Task<T>> call);
}

/// <summary>The way from within a node.</summary>
internal sealed class DirectRoute(IGrainFactory grains) : IJobsRoute
{
    public Task<T> CallAsync<T>(Func<IJobsGrain, Task<T>> call) => call(grains.GetGrain<IJobsGrain>(0));
}
