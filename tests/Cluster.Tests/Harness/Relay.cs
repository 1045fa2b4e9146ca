using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Gainsmith.Cluster.Tests.Harness;

/// <summary>Passes connections on to a port of 127.0.0.1, each at no more than a given rate in either direction.</summary>
internal sealed class Relay : IDisposable
{
    private readonly CancellationTokenSource _closed = new();
    private readonly TcpListener _listener;
    private volatile byte[] _last = [];

    public Relay(IPEndPoint from, int toPort, double bytesPerSecond = double.PositiveInfinity)
    {
        _listener = new(from);
        _listener.Start();
        _ = AcceptAsync(toPort, bytesPerSecond);
    }

    /// <summary>Whether the last bytes that passed begin with a message that holds the text.</summary>
    public bool Carries(string text) => _last.AsSpan().IndexOf(Encoding.UTF8.GetBytes(text)) >= 0;

    public void Dispose()
    {
        _closed.Cancel();
        _listener.Dispose();
    }

    private async Task AcceptAsync(int toPort, double rate)
    {
        while (true)
            _ = ServeAsync(await _listener.AcceptTcpClientAsync(_closed.Token), toPort, rate);
    }

    private async Task ServeAsync(TcpClient caller, int toPort, double rate)
    {
        using var callee = new TcpClient { NoDelay = true };
        using (caller)
        {
            caller.NoDelay = true;
            await callee.ConnectAsync(IPAddress.Loopback, toPort, _closed.Token);
            await Task.WhenAny(
                PassAsync(caller.GetStream(), callee.GetStream(), rate), PassAsync(callee.GetStream(), caller.GetStream(), rate));
        }
    }

    private async Task PassAsync(Stream from, Stream to, double rate)
    {
        byte[] buffer = new byte[256 << 10];
        for (int count; (count = await from.ReadAsync(buffer, _closed.Token)) > 0;)
        {
            await Task.Delay(TimeSpan.FromSeconds(count / rate), _closed.Token);
            _last = buffer[..Math.Min(count, 4096)];
            await to.WriteAsync(buffer.AsMemory(0, count), _closed.Token);
        }
    }
}
