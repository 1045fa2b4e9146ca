using Gainsmith.Client.Output;
using Gainsmith.Client.Terminal;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Numerics.Studies;
using Gainsmith.Silo.Remote;

namespace Gainsmith.Client.Cluster;

/// <summary>A job on a cluster, as the command submits it and waits for it.</summary>
internal sealed class RemoteJob(JobClient jobs)
{
    private JobSummary? _ended;

    public static async Task<int> DetachAsync(JobClient jobs, Job job, IReadOnlyList<string> understood)
    {
        StandardStreams.Notices(understood);
        string id = await jobs.SubmitAsync(job);
        using var screen = Screen.Open();
        screen.Line(id);
        return ExitCode.Success;
    }

    /// <summary>Submits a job and shows its results. Ctrl-C cancels it.</summary>
    public Task<int> RunAsync(Job job, OutputSettings output) => ShowAsync(job, output, async (_, onRow, onProgress, stop) =>
    {
        string id = await jobs.SubmitAsync(job);
        if (StandardStreams.ErrorIsTerminal)
            StandardStreams.Notice($"Job {id}");
        await using var cancel = stop.Register(() => jobs.CancelAsync(id).Ignore());
        await FollowAsync(id, onRow, onProgress, CancellationToken.None);
    });

    /// <summary>Shows the results of a job from the first on. Ctrl-C leaves it running.</summary>
    public async Task<int> WaitAsync(string id, OutputSettings output) =>
        await ShowAsync(await jobs.DownloadAsync(id), output, (_, onRow, onProgress, stop) => FollowAsync(id, onRow, onProgress, stop));

    private async Task<int> ShowAsync(Job job, OutputSettings output, JobRunner runner)
    {
        int code = await JobOutput.RunAsync(job, runner, output);
        if (_ended is { State: JobState.Failed })
            throw new CommandException($"Job {_ended.Id} failed. {_ended.Error}", ExitCode.Failure);
        if (_ended is not { State: JobState.Cancelled })
            return code;
        StandardStreams.Notice($"Job {_ended.Id} was cancelled.");
        return code is ExitCode.Terminated or ExitCode.Failure ? code : ExitCode.Interrupted;
    }

    private async Task FollowAsync(string id, Action<JobRow> onRow, Action<JobProgress> onProgress, CancellationToken leave)
    {
        string? obstacle = null;
        void OnStatus(JobSummary job)
        {
            if (job.Obstacle is not null && job.Obstacle != obstacle)
                StandardStreams.Notice($"Job {id} waits. {job.Obstacle}");
            obstacle = job.Obstacle;
            onProgress(job.Progress);
        }

        try
        {
            _ended = await jobs.FollowAsync(id, onRow, OnStatus, leave);
        }
        catch (JobRefusedException lost) when (lost.Reason == Refusal.Unavailable)
        {
            throw new JobRefusedException(lost.Reason, $"{lost.Message} The job is stored: `gainsmith jobs wait {id}` picks it up.");
        }
    }
}
