using System.Net;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;

namespace Gainsmith.Silo;

/// <summary>A transport that neither listens nor connects. With it a silo takes no port, and nobody can reach it.</summary>
internal static class NoSockets
{
    public static void RemoveSockets(this IServiceCollection services)
    {
        var transport = new Transport();
        for (int i = 0; i < services.Count; i++)
        {
            var type = services[i].ServiceType;
            if (type == typeof(IConnectionListenerFactory) || type == typeof(IConnectionFactory))
                services[i] = new ServiceDescriptor(type, services[i].ServiceKey, transport);
        }
    }

    private sealed class Transport : IConnectionListenerFactory, IConnectionFactory
    {
        public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default) => new(new Listener(endpoint));

        public ValueTask<ConnectionContext> ConnectAsync(EndPoint endpoint, CancellationToken cancellationToken = default) =>
            throw new NotSupportedException("An embedded silo connects to nobody.");
    }

    private sealed class Listener(EndPoint endpoint) : IConnectionListener
    {
        public EndPoint EndPoint => endpoint;

        /// <summary>Null ends the silo's loop of accepting.</summary>
        public ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken = default) => default;

        public ValueTask UnbindAsync(CancellationToken cancellationToken = default) => default;

        public ValueTask DisposeAsync() => default;
    }
}
