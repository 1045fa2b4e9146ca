using System.Diagnostics;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests.Faults;

/// <summary>A job ends with the right bits while the fault still stands, and the cluster is whole soon after it.</summary>
public sealed class NetworkTests(HostedCluster cluster, ITestOutputHelper output) : IClassFixture<HostedCluster>, IAsyncLifetime
{
    private Workload _work = null!;

    private Network Network => cluster.Network;

    public async ValueTask InitializeAsync()
    {
        Assert.SkipWhen(cluster.Obstacle is not null, cluster.Obstacle ?? "");
        await Network.HealAsync();
        await HostedCluster.WholeAsync(cluster.Nodes);
        _work = new(cluster.Bed, "solve");
    }

    public ValueTask DisposeAsync()
    {
        if (TestContext.Current.TestState?.Result == TestResult.Failed)
            cluster.Nodes.ForEach(node => output.WriteLine($"{node.Host.Address}:\n{node.Supervisor.Log}"));
        return ValueTask.CompletedTask;
    }

    [Fact]
    public async Task Cut_around_the_gateway_of_the_command_changes_no_result()
    {
        // The command names all three gateways, but finds only this one open.
        var gateway = cluster.Nodes[0];
        await Network.ConfineAsync(cluster.Client, gateway.Host);
        var (command, id, _) = await BeginAsync();

        await Network.CutAsync(gateway.Host);

        await AssertEndsWithoutAsync(gateway, command, id);
        await AssertHealsAsync();
    }

    [Fact]
    public async Task Cut_around_the_coordinator_changes_no_result()
    {
        var (command, id, coordinator) = await BeginAsync();

        await Network.CutAsync(coordinator.Host);

        await AssertEndsWithoutAsync(coordinator, command, id);
        Assert.Contains(Others(coordinator), node => node.Coordinated(id));
        await AssertHealsAsync();
    }

    [Fact]
    public async Task Coordinator_cut_off_from_Redis_ends_and_changes_no_result()
    {
        var (command, id, coordinator) = await BeginAsync();
        var process = coordinator.Supervisor.Current;

        await Network.CutAsync(coordinator.Host, cluster.Store);

        await AssertEndsWithoutAsync(coordinator, command, id);
        Assert.Contains(Others(coordinator), node => node.Coordinated(id));
        Assert.Equal(4, (await process.EndAsync()).ExitCode);
        await AssertHealsAsync();
    }

    [Fact]
    public async Task Loss_of_one_packet_in_twenty_changes_no_result()
    {
        await Network.LoseAsync(percent: 5);

        await AssertUndisturbedAsync(cluster.Gainsmith(_work.Arguments), Stopwatch.StartNew());

        Assert.All(await Task.WhenAll(cluster.Nodes.Select(node => Network.DroppedAsync(node.Host))),
            lost => Assert.True(lost > 0));
        await AssertHealsAsync();
    }

    private HostedNode[] Others(HostedNode node) => [.. cluster.Nodes.Where(other => other != node)];

    /// <summary>Starts the command, and returns once part of its job is stored.</summary>
    private async Task<(Child Command, string Id, HostedNode Coordinator)> BeginAsync()
    {
        var api = cluster.Nodes[0].Api;
        async Task<string?> NewestAsync() =>
            (string?)(await api.GetAsync("/v1/jobs?limit=1"))["jobs"]!.AsArray().FirstOrDefault()?["id"];

        string? earlier = await NewestAsync(), id = null;
        var command = cluster.Gainsmith(_work.Arguments);
        await Wait.UntilAsync(async () => command.HasExited
            ? throw new InvalidOperationException($"The command ended: {command.Errors}")
            : (id = await NewestAsync()) != earlier && await api.StartsDoneAsync(id!) > 0);
        await Wait.UntilAsync(() => cluster.Nodes.Exists(node => node.Coordinated(id!)));
        return (command, id!, cluster.Nodes.First(node => node.Coordinated(id!)));
    }

    private async Task AssertEndsWithoutAsync(HostedNode lost, Child command, string id)
    {
        var (sinceCut, cut) = (Stopwatch.StartNew(), DateTimeOffset.UtcNow);
        await AssertUndisturbedAsync(command, sinceCut);

        // Only once the others have given the node up does a count of three prove that it has joined again.
        await HostedCluster.WholeAsync(Others(lost));
        var job = await Others(lost)[0].Api.GetAsync($"/v1/jobs/{id}?limit=0");
        Assert.True((DateTimeOffset)job["finished"]! > cut, "The job had ended before the cut.");
    }

    private async Task AssertUndisturbedAsync(Child command, Stopwatch sinceFault)
    {
        await command.SucceedAsync();
        output.WriteLine($"The command ended {sinceFault.Elapsed.TotalSeconds:F1} s into the fault.");
        await _work.AssertUndisturbedAsync(Workload.Comparable(command));
    }

    private async Task AssertHealsAsync()
    {
        await Network.HealAsync();
        var healing = await HostedCluster.WholeAsync(cluster.Nodes);
        output.WriteLine($"The cluster was whole {healing.TotalSeconds:F1} s after the fault.");
        Assert.InRange(healing.TotalSeconds, 0, 60);
    }
}
