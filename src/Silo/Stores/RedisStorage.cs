using Gainsmith.Grains.Storage;
using Gainsmith.Silo.Settings;
using StackExchange.Redis;

namespace Gainsmith.Silo.Stores;

/// <summary>The records of a cluster: each is a hash <c>gainsmith/KEY</c> with the fields <c>etag</c> and <c>data</c>.</summary>
/// <remarks>No message here repeats the connection string, which may hold a password.</remarks>
internal sealed class RedisStorage(IConnectionMultiplexer control, IConnectionMultiplexer records, string hosts)
    : IRecordStorage, IDisposable
{
    private const string ReadBeginning = """
        local record = redis.call('HMGET', KEYS[1], 'etag', 'data')
        return {record[1], record[2] and string.sub(record[2], 1, ARGV[1])}
        """;

    // Once a script has deleted, Redis lets it write past maxmemory ("Execution under low memory conditions").
    private const string Write = """
        if (redis.call('HGET', KEYS[1], 'etag') or '') ~= ARGV[1] then return 0 end
        if ARGV[4] == '1' then redis.call('DEL', KEYS[1]) end
        redis.call('HSET', KEYS[1], 'etag', ARGV[2], 'data', ARGV[3])
        return 1
        """;

    private const string Delete = """
        if ARGV[1] ~= '' and redis.call('HGET', KEYS[1], 'etag') ~= ARGV[1] then return 0 end
        redis.call('DEL', KEYS[1])
        return 1
        """;

    // A script, since the library would refuse the command to a replica itself, as if it were away.
    private const string Beat = "return redis.call('INCR', KEYS[1])";

    private long _pulse;

    /// <summary>For membership, reminders and probes, which must never wait behind a large record.</summary>
    public IConnectionMultiplexer Control => control;

    public Task<StoredRecord?> ReadAsync(string key, int length = int.MaxValue) => TranslateAsync(async () =>
    {
        var database = records.GetDatabase();
        RedisValue[] fields = length switch
        {
            0 => [await database.HashGetAsync(KeyOf(key), "etag"), ""],
            int.MaxValue => await database.HashGetAsync(KeyOf(key), ["etag", "data"]),
            _ => (RedisValue[])(await database.ScriptEvaluateAsync(ReadBeginning, [KeyOf(key)], [length]))!,
        };
        return fields is [{ IsNull: false } eTag, { IsNull: false } data] ? new StoredRecord(data!, eTag!) : null;
    });

    public Task<bool> TryWriteAsync(string key, StoredRecord record, string? expected, bool useReserve) =>
        ChangeAsync(Write, key, expected ?? "", record.ETag, record.Bytes, useReserve ? 1 : 0);

    public Task<bool> TryDeleteAsync(string key, string? expected) => ChangeAsync(Delete, key, expected ?? "");

    /// <summary>Every node raises one counter. It falls only where Redis has been emptied or rolled back.</summary>
    public async Task CheckAsync()
    {
        long before = Volatile.Read(ref _pulse);
        long now = (long)await TranslateAsync(() => control.GetDatabase().ScriptEvaluateAsync(Beat, [KeyOf("pulse")]));
        if (now <= before)
            throw DataLost();
        Interlocked.CompareExchange(ref _pulse, now, before);

        var memory = await InfoAsync("memory");
        if (memory.GetValueOrDefault("maxmemory_policy") is { } policy && policy.StartsWith("allkeys", StringComparison.Ordinal)
            && memory.GetValueOrDefault("maxmemory") != "0")
        {
            throw new StoreException(
                StoreFault.Evicting,
                    $"Redis has 'maxmemory-policy {policy}', so it drops jobs when it is full. Set it to noeviction.");
        }
    }

    /// <summary>False where Redis says that it keeps no append-only file, and so forgets jobs when it restarts.</summary>
    public async Task<bool> MayBeDurableAsync() => (await InfoAsync("persistence")).GetValueOrDefault("aof_enabled") != "0";

    public static StoreException DataLost() =>
        new(StoreFault.Reset, "Redis has lost the cluster's data: it was emptied, or restored from an earlier copy.");

    public void Dispose()
    {
        records.Close(allowCommandsToComplete: false);
        control.Close(allowCommandsToComplete: false);
        records.Dispose();
        control.Dispose();
    }

    private static RedisKey KeyOf(string key) => $"{NodeOptions.ClusterName}/{key}";

    private async Task<bool> ChangeAsync(string script, string key, params RedisValue[] values) =>
        (bool)await TranslateAsync(() => records.GetDatabase().ScriptEvaluateAsync(script, [KeyOf(key)], values));

    /// <summary>Empty where the server does not tell, as some hosted ones do not. The next command shows an outage.</summary>
    private async Task<Dictionary<string, string>> InfoAsync(string section)
    {
        try
        {
            string[] lines = $"{await control.GetDatabase().ExecuteAsync("INFO", section)}".Split("\r\n");
            return lines.Select(line => line.Split(':', 2)).Where(pair => pair.Length == 2)
                .ToDictionary(pair => pair[0], pair => pair[1]);
        }
        catch (Exception exception) when (exception is RedisException or RedisCommandException or TimeoutException)
        {
            return [];
        }
    }

    private async Task<T> TranslateAsync<T>(Func<Task<T>> use)
    {
        try
        {
            return await use();
        }
        catch (RedisServerException refusal)
        {
            // Before Redis 7, the code of an error in a script stands in the middle of the text.
            bool Says(string code) => refusal.Message.Contains(code, StringComparison.Ordinal);
            throw Says("OOM ") ? StoreException.Full("Redis has reached its maxmemory", refusal)
                : Says("MISCONF ") ? StoreException.Full("Redis cannot write to its disk", refusal)
                : Says("READONLY ") ? new(
                    StoreFault.ReadOnly, $"The store takes no writes: Redis at {hosts} is a read-only replica.", refusal)
                : Says("NOREPLICAS ")
                    || Says("NOPERM ") ? new(StoreFault.ReadOnly, $"The store takes no writes: {refusal.Message}", refusal)
                : new(StoreFault.Away, $"Redis at {hosts} fails: {refusal.Message}", refusal);
        }
        catch (Exception exception) when (exception is RedisException or RedisCommandException or TimeoutException)
        {
            throw new StoreException(StoreFault.Away, $"Redis at {hosts} does not answer.", exception);
        }
    }
}
