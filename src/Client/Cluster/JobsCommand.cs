using System.CommandLine;
using System.Text.Json;
using Gainsmith.Client.Flags;
using Gainsmith.Client.Terminal;
using Gainsmith.Grains.Catalog;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Silo.Http;
using Gainsmith.Silo.Remote;

namespace Gainsmith.Client.Cluster;

internal static class JobsCommand
{
    public static Command Create() => new("jobs", "List, follow, cancel or delete the jobs of a cluster.")
    {
        List(),
        Show(),
        Wait(),
        ForOneJob("cancel", "Stop a job, which keeps its best results so far.", (_, jobs, id) => Succeed(jobs.CancelAsync(id))),
        ForOneJob("delete", "Stop a job and remove it with its results.", (_, jobs, id) => Succeed(jobs.DeleteAsync(id))),
    };

    private static Command List()
    {
        var json = Flag.Switch("--json", "Print one line of JSON per job.");
        var limit = Flag.Value("--limit", "N", "Only the newest N jobs.");
        var command = new Command("list", "List the jobs, newest first.") { json, limit };
        var cluster = new ClusterFlags(command);
        command.SetAction((parsed, _) => ListAsync(cluster, parsed, (int?)parsed.Whole(limit, 1, int.MaxValue) ?? int.MaxValue, parsed.GetValue(json)));
        return command;
    }

    private static Command Show()
    {
        var json = Flag.Switch("--json", "Print one line of JSON.");
        var command = ForOneJob("show", "Show how a job stands.", async (parsed, jobs, id) => Print([await jobs.StatusAsync(id)], parsed.GetValue(json)));
        command.Add(json);
        return command;
    }

    private static Command Wait()
    {
        OutputFlags? output = null;
        var command = ForOneJob("wait", "Wait for a job, and print what its own command would have.", (parsed, jobs, id) => new RemoteJob(jobs).WaitAsync(id, output!.Read(parsed)));
        output = new OutputFlags(command);
        return command;
    }

    private static Command ForOneJob(string name, string description, Func<ParseResult, JobClient, string, Task<int>> run)
    {
        var id = new Argument<string>("ID") { Description = "The id that --detach or `jobs list` printed." };
        var command = new Command(name, description) { id };
        var cluster = new ClusterFlags(command);
        command.SetAction((parsed, _) => cluster.UseAsync(parsed, jobs => run(parsed, jobs, parsed.GetRequiredValue(id).Trim())));
        return command;
    }

    private static Task<int> ListAsync(ClusterFlags cluster, ParseResult parsed, int limit, bool json) => cluster.UseAsync(parsed, async jobs =>
    {
        var all = new List<JobSummary>();
        long? before = null;
        do
        {
            var page = await jobs.ListAsync(before, Math.Min(limit - all.Count, JobsGrain.MaxPageSize));
            all.AddRange(page.Jobs);
            before = page.Next;
        }
        while (before is not null && all.Count < limit);
        return Print(all, json);
    });

    private static async Task<int> Succeed(Task call)
    {
        await call;
        return ExitCode.Success;
    }

    private static int Print(List<JobSummary> jobs, bool asJson)
    {
        if (asJson)
        {
            using var output = new BufferedStream(StandardStreams.OpenOutput());
            foreach (var job in jobs)
            {
                using var json = new Utf8JsonWriter(output);
                json.WriteStartObject();
                JobJson.WriteFields(json, job);
                json.WriteEndObject();
                json.Flush();
                output.WriteByte((byte)'\n');
            }
            return ExitCode.Success;
        }

        using var screen = Screen.Open();
        if (jobs.Count == 0)
            screen.Line("There are no jobs.");
        else
            screen.Table(JobsTable.Of(jobs));
        foreach (var job in jobs.Where(job => (job.Error ?? job.Obstacle) is not null))
            screen.Line($"{job.Id}: {job.Error ?? job.Obstacle}");
        return ExitCode.Success;
    }
}
