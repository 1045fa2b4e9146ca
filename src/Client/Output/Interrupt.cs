using System.Runtime.InteropServices;
using Gainsmith.Client.Terminal;

namespace Gainsmith.Client.Output;

/// <summary>Turns Ctrl-C and SIGTERM into a request to stop, for as long as it lives. A later second signal ends the process at once.</summary>
internal sealed class Interrupt : IDisposable
{
    // `timeout` and `dotnet run` pass on a signal that the whole process group got too, so one Ctrl-C can arrive twice.
    private const long EchoMilliseconds = 500;

    private readonly CancellationTokenSource _stop = new();
    private readonly PosixSignalRegistration[] _registrations;
    private long _signalledAt;

    // A client sends its user's Ctrl-C as a message, and a signal to its process means that the process is to end.
    public Interrupt()
    {
        Caller.Current?.OnStop(() =>
        {
            Code = ExitCode.Interrupted;
            Stop();
        });
        _registrations = Caller.Current is not null ? []
            : [PosixSignalRegistration.Create(PosixSignal.SIGINT, Handle),
                PosixSignalRegistration.Create(PosixSignal.SIGTERM, Handle)];
    }

    public CancellationToken Token => _stop.Token;

    /// <summary>The exit code for the signal that came, if any did.</summary>
    public int? Code { get; private set; }

    /// <summary>Stops the job for a reason of the command's own.</summary>
    public void Stop() => _ = _stop.CancelAsync();

    // The source stays undisposed: it holds no timer, and a signal may be on its way to it.
    public void Dispose() => Array.ForEach(_registrations, registration => registration.Dispose());

    private void Handle(PosixSignalContext context)
    {
        long now = Environment.TickCount64;
        long first = Interlocked.CompareExchange(ref _signalledAt, now, 0);
        context.Cancel = first == 0 || now - first < EchoMilliseconds;
        Code ??= context.Signal == PosixSignal.SIGINT ? ExitCode.Interrupted : ExitCode.Terminated;
        _stop.Cancel();
    }
}
