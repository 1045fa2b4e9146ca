using Gainsmith.Cluster.Tests.Harness;

// Each test fills the machine with processes, and some hold the cluster to a time.
[assembly: CollectionBehavior(CollectionBehavior.CollectionPerAssembly)]

namespace Gainsmith.Cluster.Tests;

internal static class Needs
{
    public static void Programs(params string[] programs)
    {
        foreach (string program in programs)
            Assert.SkipUnless(Testbed.Has(program), $"{program} is not installed.");
    }

    public static Task<Redis> RedisAsync(this Testbed bed, string? password = null)
    {
        Programs("redis-server", "sh");
        return new Redis(bed, password).StartAsync();
    }
}
