using Gainsmith.Grains.Interfaces;
using Microsoft.Extensions.Logging;

namespace Gainsmith.Grains.Telemetry;

internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Information, "Job {JobId} was submitted (kind: {Kind}, rows: {Rows})")]
    public static partial void JobSubmitted(this ILogger log, string jobId, string kind, int rows);

    [LoggerMessage(2, LogLevel.Information, "Job {JobId} is coordinated here, with {Starts} starts done")]
    public static partial void JobResumed(this ILogger log, string jobId, long starts);

    [LoggerMessage(3, LogLevel.Information, "Job {JobId} is {State} after {Starts} starts")]
    public static partial void JobEnded(this ILogger log, string jobId, JobState state, long starts);

    [LoggerMessage(4, LogLevel.Information, "Job {JobId} was removed")]
    public static partial void JobRemoved(this ILogger log, string jobId);

    [LoggerMessage(5, LogLevel.Warning, "Job {JobId} runs the work of node {Node} again: {Reason}")]
    public static partial void NodeLostWork(this ILogger log, string jobId, SiloAddress node, string reason);

    [LoggerMessage(6, LogLevel.Warning, "Job {JobId} could not be saved, and will be tried again: {Reason}")]
    public static partial void SaveFailed(this ILogger log, string jobId, string reason);

    [LoggerMessage(7, LogLevel.Warning, "The coordinator of job {JobId} did not answer, and will be called again: {Reason}")]
    public static partial void CoordinatorLost(this ILogger log, string jobId, string reason);

    [LoggerMessage(8, LogLevel.Warning, "The checkpoint of job {JobId} is from another version, so its unfinished rows are computed anew")]
    public static partial void CheckpointUnusable(this ILogger log, string jobId);

    [LoggerMessage(10, LogLevel.Error, "Job {JobId} failed")]
    public static partial void WorkFailed(this ILogger log, Exception exception, string jobId);

    [LoggerMessage(11, LogLevel.Error, "Job {JobId} cannot be used: {Reason}")]
    public static partial void JobLost(this ILogger log, string jobId, string reason);

    [LoggerMessage(12, LogLevel.Error, "{Reason}")]
    public static partial void StoreFailed(this ILogger log, string reason);

    [LoggerMessage(13, LogLevel.Information, "The store works again")]
    public static partial void StoreRecovered(this ILogger log);
}
