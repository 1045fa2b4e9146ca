using System.Net.Sockets;
using Gainsmith.Grains.Storage;
using Gainsmith.Numerics.Messages;
using Microsoft.Extensions.Hosting;
using StackExchange.Redis;

namespace Gainsmith.Silo.Stores;

/// <summary>Connects a node to Redis. No message here repeats the connection string, which may hold a password.</summary>
internal static class RedisHosting
{
    public const string Variable = "GAINSMITH_REDIS";

    /// <summary>
    /// In this time a part passes a link of 35 kB/s. A command that is given up is still sent, so haste would gain
    /// nothing.
    /// </summary>
    private const int RecordMilliseconds = 120_000;

    /// <summary>A connection is made anew where the other host has acknowledged nothing for this long.</summary>
    private const int SilentHostMilliseconds = 10_000;

    /// <summary>Reads <c>host:port,password=…</c>, or a <c>redis://</c> or <c>rediss://</c> address.</summary>
    /// <exception cref="InvalidProblemException">It is neither.</exception>
    public static ConfigurationOptions Parse(string connection)
    {
        try
        {
            var options = Uri.TryCreate(connection, UriKind.Absolute, out var uri) && uri.Scheme is "redis" or "rediss"
                ? FromUri(uri)
                : ConfigurationOptions.Parse(connection);
            if (options.EndPoints.Count == 0 || options.EndPoints.Any(endpoint => $"{endpoint}".Contains('@')))
                throw new FormatException();
            options.ReconnectRetryPolicy = new LinearRetry(500);
            options.BacklogPolicy = BacklogPolicy.FailFast;
            options.BeforeSocketConnect = (_, _, socket) => NoticeSilentHost(socket);
            return options;
        }
        catch (Exception exception) when (exception is ArgumentException or FormatException or OverflowException)
        {
            throw new InvalidProblemException("--redis must look like HOST:PORT[,password=SECRET][,ssl=true] or redis://[USER:SECRET@]HOST:PORT[/DATABASE].");
        }
    }

    /// <exception cref="StoreException">Redis cannot be reached, or refuses.</exception>
    public static async Task<RedisStorage> ConnectAsync(ConfigurationOptions options)
    {
        string hosts = string.Join(", ", options.EndPoints.Select(EndPointCollection.ToString));
        var patient = options.Clone();
        patient.AsyncTimeout = Math.Max(options.AsyncTimeout, RecordMilliseconds);
        try
        {
            var connections = await Task.WhenAll(
                ConnectionMultiplexer.ConnectAsync(options), ConnectionMultiplexer.ConnectAsync(patient));
            await connections[0].GetDatabase().PingAsync();
            return new(connections[0], connections[1], hosts);
        }
        catch (Exception exception) when (exception is RedisException or TimeoutException)
        {
            throw new StoreException(StoreFault.Away, $"Cannot use Redis at {hosts}. Is it running, and is the password right?");
        }
    }

    public static ISiloBuilder UseRedis(this ISiloBuilder silo, ConfigurationOptions configuration, RedisStorage redis)
    {
        var shared = Task.FromResult((redis.Control, true));
        return silo
            .UseRedisClustering(options => (options.ConfigurationOptions, options.CreateMultiplexer) = (configuration, _ => shared))
            .UseRedisReminderService(
                options => (options.ConfigurationOptions, options.CreateMultiplexer) = (configuration, _ => shared));
    }

    /// <summary>
    /// TCP alone would keep a connection through a cut for a quarter of an hour, and try it again only every two minutes.
    /// </summary>
    private static void NoticeSilentHost(Socket socket)
    {
        const int Tcp = 6, TcpUserTimeout = 18;
        if (socket.ProtocolType != ProtocolType.Tcp)
            return;
        try
        {
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, 4);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, 2);
            if (OperatingSystem.IsLinux())
                socket.SetRawSocketOption(Tcp, TcpUserTimeout, BitConverter.GetBytes(SilentHostMilliseconds));
        }
        catch (SocketException)
        {
            // A system without these options recovers later.
        }
    }

    private static ConfigurationOptions FromUri(Uri uri)
    {
        string[] credentials = [.. uri.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString)];
        return new()
        {
            EndPoints = { { uri.IdnHost, uri.Port > 0 ? uri.Port : 6379 } },
            Ssl = uri.Scheme == "rediss",
            User = credentials is [{ Length: > 0 } user, _] ? user : null,
            Password = credentials[^1] is { Length: > 0 } password ? password : null,
            DefaultDatabase = uri.AbsolutePath.Trim('/') is { Length: > 0 } database ? int.Parse(database, provider: null) : null,
        };
    }
}
