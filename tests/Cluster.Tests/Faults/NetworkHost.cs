using System.ComponentModel;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Gainsmith.Cluster.Tests.Faults;

/// <summary>A network namespace with one address.</summary>
internal sealed record NetworkHost(string Namespace, IPAddress Address)
{
    private const int NetworkNamespace = 0x4000_0000;

    /// <summary>The arguments with which <c>ip</c> becomes this command, on this host.</summary>
    public string[] Exec(params IEnumerable<string> command) => ["netns", "exec", Namespace, .. command];

    /// <summary>Connects from the host to itself, so that the test sees a server however its network is cut.</summary>
    public async ValueTask<Stream> ConnectAsync(int port, CancellationToken cancel)
    {
        var socket = OpenSocket();
        try
        {
            await socket.ConnectAsync(Address, port, cancel);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    [DllImport("libc", EntryPoint = "setns", SetLastError = true)]
    private static extern int EnterNamespace(SafeFileHandle file, int kind);

    /// <summary>A socket stays in the namespace in which it was opened.</summary>
    private Socket OpenSocket()
    {
        static Socket Open() => new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        static void Enter(SafeFileHandle file)
        {
            if (EnterNamespace(file, NetworkNamespace) != 0)
                throw new Win32Exception();
        }

        // A thread inherits the namespace of its parent, so the runtime has to start those for sockets out here.
        Open().Dispose();
        using var home = File.OpenHandle("/proc/thread-self/ns/net");
        using var away = File.OpenHandle($"/run/netns/{Namespace}");
        Enter(away);
        try
        {
            return Open();
        }
        finally
        {
            Enter(home);
        }
    }
}
