using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Bench.Soak;

/// <summary>A user who submits one job after another over HTTP, and follows each with <c>jobs wait</c>.</summary>
internal sealed class Submitter(Testbed bed, SoakCluster cluster, Ledger ledger, Random random)
{
    private const int Unavailable = 4;
    private static readonly TimeSpan RequestTime = TimeSpan.FromSeconds(30), RetryPause = TimeSpan.FromSeconds(1);

    /// <param name="jobs">The jobs to choose from.</param>
    /// <param name="stop">No further job is begun.</param>
    /// <param name="abandon">The job at hand is given up.</param>
    public async Task RunAsync(SoakJob[] jobs, CancellationToken stop, CancellationToken abandon)
    {
        while (!stop.IsCancellationRequested)
        {
            var job = jobs[random.Next(jobs.Length)];
            string id = await SubmitAsync(job, random.Next(cluster.Nodes.Length), abandon);
            ledger.Acknowledge(id, job);
            await FollowAsync(id, job, abandon);
        }
    }

    /// <summary>Repeats the request on one node after another. Its key must keep that from making a second job.</summary>
    private async Task<string> SubmitAsync(SoakJob job, int firstNode, CancellationToken abandon)
    {
        string key = $"{Guid.NewGuid()}";
        for (int attempt = firstNode; ; attempt++)
        {
            using var request = new HttpRequestMessage(HttpMethod.Post, "/v1/jobs") { Content = JsonContent.Create(job.Request) };
            request.Headers.Add("Idempotency-Key", key);
            using var patience = CancellationTokenSource.CreateLinkedTokenSource(abandon);
            patience.CancelAfter(RequestTime);
            try
            {
                using var response = await cluster.Nodes[attempt % cluster.Nodes.Length].Http.SendAsync(request, patience.Token);
                string body = await response.Content.ReadAsStringAsync(patience.Token);
                if (response.IsSuccessStatusCode)
                    return (string)JsonNode.Parse(body)!["id"]!;
                if (response.StatusCode != HttpStatusCode.ServiceUnavailable)
                    ledger.Fault($"A submission got {body}");
            }
            catch (Exception exception) when (exception is HttpRequestException or OperationCanceledException)
            {
                // The node is dead or frozen.
            }
            ledger.Repeat("a submission");
            await Task.Delay(RetryPause, abandon);
        }
    }

    private async Task FollowAsync(string id, SoakJob job, CancellationToken abandon)
    {
        while (true)
        {
            using var command = bed.StartUnowned(bed.Command, ["jobs", "wait", id, "--json", "--cluster", cluster.Gateways]);
            await command.Usage.WaitForExitAsync(abandon);
            if (command.ExitCode != Unavailable)
            {
                if (command.ExitCode != 0 || !job.IsPrintedBy(command))
                    ledger.Fault($"jobs wait {id} ended with {command.ExitCode}, and not with the right results. {command.Errors}");
                return;
            }
            ledger.Repeat($"jobs wait, after \"{command.Errors.Trim().Split('\n')[^1]}\"");
            await Task.Delay(RetryPause, abandon);
        }
    }
}
