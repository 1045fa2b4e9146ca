using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Storage;
using Gainsmith.Numerics.Messages;
using Gainsmith.Silo.Settings;
using Microsoft.Extensions.Hosting;
using StackExchange.Redis;

namespace Gainsmith.Silo.Node;

/// <summary>Membership, reminders and records on one connection to Redis. No message here repeats the connection string, which may hold a password.</summary>
internal static class RedisHosting
{
    public const string Variable = "GAINSMITH_REDIS";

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
            return options;
        }
        catch (Exception exception) when (exception is ArgumentException or FormatException or OverflowException)
        {
            throw new InvalidProblemException("--redis must look like HOST:PORT[,password=SECRET][,ssl=true] or redis://[USER:SECRET@]HOST:PORT[/DATABASE].");
        }
    }

    /// <exception cref="JobRefusedException">Redis cannot be reached, or refuses.</exception>
    public static async Task<IConnectionMultiplexer> ConnectAsync(ConfigurationOptions options)
    {
        try
        {
            var redis = await ConnectionMultiplexer.ConnectAsync(options);
            await redis.GetDatabase().PingAsync();
            return redis;
        }
        catch (Exception exception) when (exception is RedisException or TimeoutException)
        {
            string hosts = string.Join(", ", options.EndPoints.Select(EndPointCollection.ToString));
            throw new JobRefusedException(Refusal.Unavailable, $"Cannot use Redis at {hosts}. Is it running, and is the password right?");
        }
    }

    /// <summary>False where Redis says that it keeps no append-only file, and so forgets jobs when it restarts.</summary>
    public static async Task<bool> MayBeDurableAsync(IConnectionMultiplexer redis)
    {
        try
        {
            return !$"{await redis.GetDatabase().ExecuteAsync("INFO", "persistence")}".Contains("aof_enabled:0", StringComparison.Ordinal);
        }
        catch (Exception exception) when (exception is RedisException or RedisCommandException)
        {
            return true;
        }
    }

    public static ISiloBuilder UseRedis(this ISiloBuilder silo, ConfigurationOptions configuration, IConnectionMultiplexer redis)
    {
        var shared = Task.FromResult((redis, true));
        return silo
            .UseRedisClustering(options => (options.ConfigurationOptions, options.CreateMultiplexer) = (configuration, _ => shared))
            .UseRedisReminderService(options => (options.ConfigurationOptions, options.CreateMultiplexer) = (configuration, _ => shared))
            .AddRedisGrainStorage(RecordStore.ProviderName, options =>
            {
                (options.ConfigurationOptions, options.CreateMultiplexer) = (configuration, _ => shared);
                options.GrainStorageSerializer = new BlobSerializer();
                options.GetStorageKey = (_, record) => $"{NodeOptions.ClusterName}/{record.Key}";
                options.DeleteStateOnClear = true;
            });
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
