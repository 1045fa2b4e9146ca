using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Bench.Cluster;

internal static class Publishing
{
    /// <summary>A testbed for the published command that the arguments name, or else for one published from the checkout.</summary>
    public static async Task<Testbed> TestbedAsync(string[] args)
    {
        var bed = new Testbed();
        bed.Command = args is [string path, ..] ? Path.GetFullPath(path) : await bed.PublishAsync("src/Client", "gainsmith");
        return bed;
    }

    public static async Task<string> PublishAsync(this Testbed bed, string project, string program)
    {
        string[] publish = ["publish", Path.Join(Testbed.Repository, project), "-c", "Release", "-o", bed.PathOf(program), "--disable-build-servers"];
        await bed.Start("dotnet", publish).SucceedAsync();
        return bed.PathOf(Path.Join(program, program));
    }
}
