using System.Diagnostics;
using System.Net;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Silo.Security;

namespace Gainsmith.Silo.Remote;

/// <summary>
/// The way of a command to a cluster. It uses one gateway, and changes to another when that is silent or keeps failing.
/// </summary>
internal sealed class ClusterConnection : IJobsRoute, IAsyncDisposable
{
    /// <summary>Long enough for every node to restart.</summary>
    public static readonly TimeSpan DefaultPatience = TimeSpan.FromSeconds(60);

    /// <summary>A call may take long, but a gateway that leaves a question beside it unanswered for this long is gone.</summary>
    private static readonly TimeSpan ShortestSilence = TimeSpan.FromSeconds(2), LongestSilence = TimeSpan.FromSeconds(30);

    private readonly Lock _gate = new();
    private readonly Stopwatch _failing = new();
    private readonly GatewayFinder _finder;
    private readonly string? _token;
    private Task<Gateway>? _gateway;
    private IPEndPoint? _failed;
    private TimeSpan _silence = ShortestSilence;

    private ClusterConnection(GatewayFinder finder, string? token, TimeSpan patience) =>
        (_finder, _token, Jobs) = (finder, token, new(this, patience));

    public JobClient Jobs { get; }

    /// <exception cref="JobRefusedException">No gateway can be reached, or none accepts this client.</exception>
    public static async Task<ClusterConnection> OpenAsync(
        IReadOnlyList<DnsEndPoint> gateways, ClusterTls? tls, string? token, TimeSpan? patience = null)
    {
        var connection = new ClusterConnection(new(gateways, tls), token, patience ?? DefaultPatience);
        try
        {
            await connection.GatewayAsync();
            return connection;
        }
        catch (IOException unreachable)
        {
            throw new JobRefusedException(Refusal.Unavailable, unreachable.Message);
        }
    }

    public async Task<T> CallAsync<T>(Func<IJobsGrain, Task<T>> call)
    {
        var gateway = await GatewayAsync();
        if (_token is not null)
            RequestContext.Set(IJobsGrain.TokenKey, _token);
        var (took, answer) = (Stopwatch.StartNew(), AttemptAsync(gateway, call));
        answer.Ignore();
        while (!answer.IsCompleted)
        {
            await ((Task)answer).WaitAsync(ShortestSilence).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (answer.IsCompleted || await gateway.AnswersAsync(_silence) || answer.IsCompleted)
                continue;

            // On a slow link the question waits behind a large part, so the next gateway gets longer.
            _silence = TimeSpan.FromTicks(Math.Min(2 * _silence.Ticks, LongestSilence.Ticks));
            Drop(gateway);
            throw new IOException($"The node at {gateway.Address} does not answer.");
        }

        if (answer.IsCompletedSuccessfully || answer.Exception?.InnerException is JobRefusedException or InvalidDataException)
        {
            _silence = took.Elapsed < ShortestSilence ? ShortestSilence : _silence;
            _failing.Reset();
            return await answer;
        }

        // A node that answers may still be cut off from the others, or from the store.
        _failing.Start();
        if (_failing.Elapsed > ShortestSilence || !await gateway.AnswersAsync(_silence))
            Drop(gateway);
        return await answer;
    }

    public ValueTask DisposeAsync() => _gateway is { IsCompletedSuccessfully: true } open ? open.Result.DisposeAsync() : default;

    private static async Task<T> AttemptAsync<T>(Gateway gateway, Func<IJobsGrain, Task<T>> call) => await call(gateway.Jobs);

    private Task<Gateway> GatewayAsync()
    {
        lock (_gate)
            return _gateway = _gateway is null or { IsFaulted: true } ? _finder.FindAsync(_failed) : _gateway;
    }

    private void Drop(Gateway gateway)
    {
        lock (_gate)
        {
            if (_gateway is not { IsCompletedSuccessfully: true } current || current.Result != gateway)
                return;
            (_gateway, _failed) = (null, gateway.Address);
            _failing.Reset();
        }
        _ = gateway.DisposeAsync().AsTask();
    }
}
