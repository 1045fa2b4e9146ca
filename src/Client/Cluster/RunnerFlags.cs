using System.CommandLine;
using Gainsmith.Client.Flags;
using Gainsmith.Client.Output;
using Gainsmith.Client.Terminal;
using Gainsmith.Numerics.Studies;
using Gainsmith.Silo;

namespace Gainsmith.Client.Cluster;

/// <summary>The options that say where a job runs: on an embedded silo, on plain threads or on a cluster.</summary>
/// <remarks>Each choice has a method of its own, so that a command loads only the libraries that it uses.</remarks>
internal sealed class RunnerFlags
{
    private readonly Option<bool> _inProcess = Flag.Switch("--in-process", "Search on plain threads, without a silo. The results are the same.");
    private readonly Option<bool> _detach = Flag.Switch("--detach", "With --cluster: print the job's id and return.");
    private readonly ClusterFlags _cluster;

    public RunnerFlags(Command command)
    {
        command.Add(_inProcess);
        command.Add(_detach);
        _cluster = new ClusterFlags(command);
    }

    public Task<int> RunAsync(ParseResult parsed, Job job, OutputSettings output) => (_cluster.AreGiven(parsed), parsed.GetValue(_inProcess), parsed.GetValue(_detach)) switch
    {
        (true, true, _) => throw new CommandException("Give --in-process or --cluster, not both."),
        (false, _, true) => throw new CommandException("--detach needs --cluster, since the job has to outlive this command."),
        (true, _, true) => DetachAsync(parsed, job, output),
        (true, _, _) => RunOnClusterAsync(parsed, job, output),
        (_, false, _) when Caller.Current is null => RunEmbeddedAsync(job, output),
        _ => JobOutput.RunAsync(job, RunInProcess, output),
    };

    private static Task RunInProcess(Job job, Action<JobRow> onRow, Action<JobProgress> onProgress, CancellationToken stop)
    {
        LocalRunner.Run(job, onRow, onProgress, stop);
        return Task.CompletedTask;
    }

    private static Task<int> RunEmbeddedAsync(Job job, OutputSettings output) => JobOutput.RunAsync(job, EmbeddedSilo.RunAsync, output);

    private Task<int> RunOnClusterAsync(ParseResult parsed, Job job, OutputSettings output) =>
        _cluster.UseAsync(parsed, jobs => new RemoteJob(jobs).RunAsync(job, output));

    private Task<int> DetachAsync(ParseResult parsed, Job job, OutputSettings output) => (output.Out ?? output.Report ?? output.Trace) is null
        ? _cluster.UseAsync(parsed, jobs => RemoteJob.DetachAsync(jobs, job, output.Understood))
        : throw new CommandException("--detach writes no files. Give --out, --report and --trace to `gainsmith jobs wait` instead.");
}
