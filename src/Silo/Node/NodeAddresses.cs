using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using Gainsmith.Numerics.Messages;
using Gainsmith.Silo.Settings;

namespace Gainsmith.Silo.Node;

internal static class NodeAddresses
{
    /// <summary>The address under which the other nodes know this one: the given one, or for a wildcard that of the first network.</summary>
    public static IPAddress Advertised(IPAddress address)
    {
        if (!address.Equals(IPAddress.Any) && !address.Equals(IPAddress.IPv6Any))
            return address;
        return NetworkInterface.GetAllNetworkInterfaces()
            .Where(network => network.OperationalStatus == OperationalStatus.Up)
            .Select(network => network.GetIPProperties())
            .OrderByDescending(network => network.GatewayAddresses.Count > 0)
            .SelectMany(network => network.UnicastAddresses.Select(unicast => unicast.Address))
            .FirstOrDefault(own => own.AddressFamily == address.AddressFamily && !IPAddress.IsLoopback(own) && !own.IsIPv6LinkLocal)
            ?? (address.Equals(IPAddress.Any) ? IPAddress.Loopback : IPAddress.IPv6Loopback);
    }

    /// <summary>Orleans binds its ports for sharing, so two nodes on one port would start and then take each other's calls.</summary>
    /// <exception cref="InvalidProblemException">A port cannot be had.</exception>
    public static void CheckFree(NodeOptions node)
    {
        foreach (var (flag, port) in node.Ports)
        {
            try
            {
                using var socket = new Socket(node.Address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
                socket.Bind(new IPEndPoint(node.Address, port));
            }
            catch (SocketException exception)
            {
                throw new InvalidProblemException(exception.SocketErrorCode switch
                {
                    SocketError.AddressAlreadyInUse => $"Port {port} is in use. Choose another with {flag}.",
                    SocketError.AddressNotAvailable => $"--address {node.Address} is not an address of this machine.",
                    _ => $"{flag} {port}: {exception.Message}",
                }, exception);
            }
        }
    }
}
