using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Gainsmith.Cluster.Tests.Harness;
using Gainsmith.Numerics;
using Gainsmith.Silo.Remote;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Cluster.Tests;

public sealed class CommandTests(SharedNode shared) : IDisposable
{
    private readonly Testbed _bed = new();

    public void Dispose() => _bed.Dispose();

    [Fact]
    public async Task Detached_job_is_waited_for_listed_shown_and_deleted()
    {
        Slow.OnRequest();
        string[] cluster = ["--cluster", $"127.0.0.1:{Testbed.FreePorts(1)},{(await shared.GetAsync()).Gateway}"];
        string[] solve = ["solve", _bed.Write(Plants.Chain(4)), _bed.Write("bad.json", """{"A": 1}"""), "--json"];
        var local = await _bed.Gainsmith([.. solve, "--in-process"]).EndAsync();

        string id = Assert.Single((await _bed.Gainsmith([.. solve, .. cluster, "--detach"]).SucceedAsync()).Lines);
        var waited = await _bed.Gainsmith(["jobs", "wait", id, "--json", .. cluster]).EndAsync();
        var (list, show) = (_bed.Gainsmith(["jobs", "list", .. cluster]), _bed.Gainsmith(["jobs", "show", id, "--json", .. cluster]));

        // Only the command that reads the files says what it understood of them.
        Assert.Equal((2, local.Errors.TrimEnd().Split('\n')[^1]), (waited.ExitCode, waited.Errors.TrimEnd()));
        Assert.Equal(Workload.Comparable(local), Workload.Comparable(waited));
        Assert.Matches($@"{id} +solve +chain4 and 1 more +done +100 % +2 of 2", (await list.SucceedAsync()).Output);
        Assert.Equal("done", (string?)JsonNode.Parse((await show.SucceedAsync()).Output)!["state"]);

        await _bed.Gainsmith(["jobs", "delete", id, .. cluster]).SucceedAsync();
        var gone = await _bed.Gainsmith(["jobs", "cancel", id, .. cluster]).EndAsync();
        Assert.Equal((4, $"There is no job {id}.\n"), (gone.ExitCode, gone.Errors));
    }

    [Fact]
    public async Task Interrupted_command_cancels_its_job_and_prints_the_best_gain_so_far()
    {
        Needs.Programs("sh");
        var node = await shared.GetAsync();
        var command = _bed.Gainsmith("solve", _bed.Write(Plants.Chain(20)), "--starts", "1000000", "--json", "--cluster", node.Gateway);
        JsonNode? job = null;
        await Wait.UntilAsync(async () => (job = (await node.GetAsync("/v1/jobs"))["jobs"]!.AsArray().FirstOrDefault(job => (string?)job!["name"] == "chain20"))?["progress"]!["bestJ"] is not null);

        command.Signal("TERM");

        Assert.Equal(143, (await command.EndAsync()).ExitCode);
        Assert.InRange((double)JsonNode.Parse(command.Output)!["J"]!, 0, (double)job!["progress"]!["bestJ"]! * (1 + 1e-9));
        Assert.Equal("cancelled", await node.StateAsync((string)job["id"]!));
    }

    [Theory]
    [InlineData(false, "Cannot reach the cluster")]
    [InlineData(true, "did not accept the connection")]
    public async Task Closed_or_silent_port_is_one_line_and_exit_code_4_within_10_seconds(bool listens, string cause)
    {
        Slow.OnRequest();
        int port = Testbed.FreePorts(1);
        using var silent = new TcpListener(IPAddress.Loopback, port);
        if (listens)
            silent.Start();

        var began = Stopwatch.StartNew();
        var command = await _bed.Gainsmith("solve", _bed.Write(Plants.Chain(4)), "--cluster", $"127.0.0.1:{port}").EndAsync();

        Assert.Matches($@"\A[^\n]*{cause}[^\n]*\n\z", command.Errors);
        Assert.Equal((4, ""), (command.ExitCode, command.Output));
        Assert.InRange(began.Elapsed.TotalSeconds, 0, 10);
    }

    [Theory]
    [InlineData("solve PLANT --detach", "--detach needs --cluster")]
    [InlineData("solve PLANT --in-process --cluster 127.0.0.1:1", "not both")]
    [InlineData("solve PLANT --cluster 127.0.0.1:1 --detach --out k.json", "jobs wait")]
    [InlineData("solve PLANT --cluster http://127.0.0.1:1", "HOST:PORT")]
    [InlineData("solve PLANT --cluster 127.0.0.1:1 --tls-cert PLANT --tls-ca PLANT", "PEM certificate")]
    [InlineData("serve --data d --redis 127.0.0.1:1", "not both")]
    [InlineData("serve --address 8080", "IP address")]
    [InlineData("serve --retention 30", "unit")]
    [InlineData("serve --http-port 11111", "--http-port and --silo-port")]
    public async Task Contradictory_flags_are_refused_with_the_cause(string line, string cause)
    {
        var command = await _bed.Gainsmith(line.Split(' ').Select(word => word == "PLANT" ? _bed.Write(Plants.Chain(4)) : word)).EndAsync();
        Assert.Contains(cause, command.Errors, StringComparison.Ordinal);
        Assert.Equal(2, command.ExitCode);
    }

    [Fact]
    public async Task Second_node_on_the_same_folder_or_port_is_refused()
    {
        var node = await shared.GetAsync();
        var sameFolder = await new Node(_bed, ["--data", shared.Bed.PathOf("data")]).Launch().EndAsync();
        var samePort = await new Node(_bed, ["--data", _bed.PathOf("data")], node.HttpPort - 2).Launch().EndAsync();

        Assert.Equal((2, 2), (sameFolder.ExitCode, samePort.ExitCode));
        Assert.StartsWith("Another node is using", sameFolder.Errors, StringComparison.Ordinal);
        Assert.Contains("is in use", samePort.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Node_listens_on_loopback_only_and_an_embedded_silo_nowhere()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The sockets of a process are read from /proc.");
        var node = await shared.GetAsync();

        // The line of the bad file shows that the silo is up, and the search after it outlasts the test.
        var command = _bed.Gainsmith("solve", _bed.Write("bad.json", "{}"), _bed.Write(Plants.Chain(30)), "--threads", "1", "--starts", "1000000", "--json");
        await Wait.UntilAsync(() => command.Lines.Length > 0);

        Assert.Empty(Listeners(command));
        Assert.Equal(Enumerable.Range(node.HttpPort, 3).Select(port => $"0100007F:{port:X4}"), Listeners(node.Process).Order());
    }

    [Fact]
    public async Task Result_of_a_small_problem_does_not_wait_for_the_endless_starts_of_the_next()
    {
        var command = _bed.Gainsmith(
            "solve", _bed.Write("scalar.json", """{"A": 1, "B": 1}"""), _bed.Write(Plants.Chain(100, sensorRatio: 1000)),
            "--threads", "1", "--starts", "20", "--method", "gradient", "--tolerance", "1e-300", "--max-iterations", "1000000", "--json");

        await Wait.UntilAsync(() => command.Lines.Length > 0);

        // The Riccati equation 2P − P² + 1 = 0 gives J = P = 1 + √2.
        Assert.Equal(1 + Math.Sqrt(2), (double)JsonNode.Parse(Assert.Single(command.Lines))!["J"]!, 1e-10);
    }

    [Fact]
    public async Task Job_larger_than_a_message_is_stored_run_and_fetched_again()
    {
        Slow.OnRequest();
        var node = await _bed.SingleNodeAsync();
        await using var connection = await ClusterConnection.OpenAsync([new("127.0.0.1", node.HttpPort + 1)], null, null);
        var job = Calibration.JobOf(Plants.Chain(4), starts: 2, threads: 1);
        var large = Matrix<double>.Build.Dense(3200, 3200, (i, j) => i - (0.5 * j));
        job = job with { Entries = [new("without B", null, new Problem { A = large }), job.Entries[0]] };

        string id = await connection.Jobs.SubmitAsync(job);

        Assert.Equal(["invalid", "converged"], (await node.FinishAsync(id))["results"]!.AsArray().Select(result => (string?)result!["status"]));
        Assert.True(large.Equals((await connection.Jobs.DownloadAsync(id)).Entries[0].Problem!.A));
    }

    /// <summary>The local addresses of a process's listening TCP sockets, in the hexadecimal of the kernel.</summary>
    private static IEnumerable<string> Listeners(Child process)
    {
        var sockets = new DirectoryInfo($"/proc/{process.Id}/fd").GetFiles().Select(file => file.LinkTarget).ToHashSet();
        return ((string[])["/proc/net/tcp", "/proc/net/tcp6"]).Where(File.Exists).SelectMany(table => File.ReadLines(table).Skip(1))
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Where(fields => fields[3] == "0A" && sockets.Contains($"socket:[{fields[9]}]"))
            .Select(fields => fields[1]);
    }
}
