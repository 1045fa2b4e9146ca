using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Gainsmith.Bench.EmptySilo;

/// <summary>Starts a silo on the given port, calls one grain, and ends without a shutdown.</summary>
internal static class Program
{
    private static async Task Main(string[] args)
    {
        var builder = Host.CreateEmptyApplicationBuilder(new());
        builder.UseOrleans(silo => silo.UseLocalhostClustering(siloPort: int.Parse(args[0], provider: null), gatewayPort: 0));
        var host = builder.Build();
        await host.StartAsync();
        await host.Services.GetRequiredService<IGrainFactory>().GetGrain<IEmptyGrain>(0).Answer();
    }
}

internal interface IEmptyGrain : IGrainWithIntegerKey
{
    Task Answer();
}

internal sealed class EmptyGrain : Grain, IEmptyGrain
{
    public Task Answer() => Task.CompletedTask;
}
