using Gainsmith.Grains.Storage;
using Gainsmith.Numerics.Messages;
using Microsoft.Data.Sqlite;

namespace Gainsmith.Silo.Stores;

/// <summary>The records of a single node: one table in <c>jobs.db</c>. A write is on the disk when it returns.</summary>
internal sealed class SqliteStorage : IRecordStorage, IDisposable
{
    private const int Busy = 5, ReadOnly = 8, IoError = 10, Full = 13;

    // A write-ahead log would take a write that the file then has no room for, and could never be emptied on a full disk.
    // A full vacuum would need as much room as it frees.
    private static readonly string[] Settings = ["PRAGMA auto_vacuum = INCREMENTAL", "PRAGMA journal_mode = TRUNCATE"];

    // The exclusive lock lasts as long as the process, and keeps a second node out.
    private static readonly string[] Setup =
    [
        "PRAGMA synchronous = FULL",
        "BEGIN EXCLUSIVE",
        "CREATE TABLE IF NOT EXISTS records (key TEXT PRIMARY KEY, etag TEXT NOT NULL, data BLOB NOT NULL)",
        "COMMIT",
    ];

    private readonly SemaphoreSlim _turn = new(1);
    private readonly SqliteConnection _connection;
    private readonly DiskReserve _reserve;
    private readonly string _file;
    private bool _failed;

    /// <exception cref="InvalidProblemException">The folder cannot be used, or another node is using it.</exception>
    /// <exception cref="StoreException">The disk is full.</exception>
    public SqliteStorage(string folder)
    {
        (_file, _reserve) = (Path.Join(folder, "jobs.db"), new(Path.Join(folder, "jobs.reserve")));
        _connection = new(new SqliteConnectionStringBuilder { DataSource = _file, Pooling = false, DefaultTimeout = 1 }.ToString());
        try
        {
            if (OperatingSystem.IsWindows())
                Directory.CreateDirectory(folder);
            else
                Directory.CreateDirectory(folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
            _connection.Open();

            // One at a time, since the library hides the failure of a statement that follows one with a result.
            Execute("PRAGMA locking_mode = EXCLUSIVE");
            Array.ForEach(Settings, ApplyIfRoom);
            Array.ForEach(Setup, statement => Execute(statement));
            _reserve.TryHold();
        }
        catch (Exception exception) when (exception is SqliteException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            _connection.Dispose();
            throw exception switch
            {
                SqliteException { SqliteErrorCode: Full } => DiskFull(exception),
                SqliteException { SqliteErrorCode: Busy } => new InvalidProblemException(
                    $"Another node is using {folder}. Give this one its own --data, or join both with --redis.", exception),
                _ => new InvalidProblemException($"{_file}: {exception.Message}", exception),
            };
        }
    }

    public Task<StoredRecord?> ReadAsync(string key, int length = int.MaxValue) => InTurnAsync(() =>
    {
        using var command = Command("SELECT etag, rowid FROM records WHERE key = $key", ("$key", key));
        using var reader = command.ExecuteReader();
        if (!reader.Read())
            return null;
        using var data = new SqliteBlob(_connection, "records", "data", reader.GetInt64(1), readOnly: true);
        byte[] bytes = new byte[Math.Min(length, data.Length)];
        data.ReadExactly(bytes);
        return new StoredRecord(bytes, reader.GetString(0));
    });

    public Task<bool> TryWriteAsync(string key, StoredRecord record, string? expected, bool useReserve) => InTurnAsync(() =>
    {
        int Write() => Execute(
            expected is null
                ? "INSERT INTO records VALUES ($key, $new, $data) ON CONFLICT DO NOTHING"
                : "UPDATE records SET etag = $new, data = $data WHERE key = $key AND etag = $old",
            ("$key", key), ("$old", expected), ("$new", record.ETag), ("$data", record.Bytes));

        return (useReserve ? WithReserve(Write) : _reserve.TryHold() ? Write() : throw DiskFull()) > 0;
    });

    public Task<bool> TryDeleteAsync(string key, string? expected) => InTurnAsync(() =>
    {
        const string Delete = "DELETE FROM records WHERE key = $key AND etag = coalesce($old, etag)";
        int deleted = WithReserve(() => Execute(Delete, ("$key", key), ("$old", expected)));

        // Each step gives the disk back more than its journal took.
        using var free = Command("PRAGMA freelist_count");
        for (long pages = deleted > 0 ? (long)free.ExecuteScalar()! : 0; pages > 0; pages -= 64)
            ApplyIfRoom("PRAGMA incremental_vacuum(64)");
        return deleted > 0 || expected is null;
    });

    /// <summary>Writes only after a failure, so that an idle node leaves its disk alone.</summary>
    public Task CheckAsync() => InTurnAsync(() =>
    {
        if (!File.Exists(_file))
            throw new StoreException(StoreFault.Reset, $"{Path.GetFileName(_file)} has been removed, and the jobs with it.");
        if (!_reserve.TryHold() || !_reserve.HasRoomBeside())
            throw DiskFull();
        if (_failed)
            Execute($"PRAGMA user_version = {Random.Shared.Next()}");
        return _failed = false;
    });

    public void Dispose()
    {
        _turn.Wait();
        _connection.Dispose();
        _turn.Release();
    }

    private static StoreException DiskFull(Exception? cause = null) =>
        StoreException.Full("the disk of --data has no room left", cause);

    private int WithReserve(Func<int> change)
    {
        try
        {
            return change();
        }
        catch (SqliteException exception) when (exception.SqliteErrorCode is Full or IoError)
        {
            _reserve.Release();
            return change();
        }
    }

    /// <summary>Runs a statement that the node can do without, so that it works on a full disk.</summary>
    private void ApplyIfRoom(string statement)
    {
        try
        {
            WithReserve(() => Execute(statement));
        }
        catch (SqliteException exception) when (exception.SqliteErrorCode == Full)
        {
            // The next start, or the next deletion, tries again.
        }
    }

    private int Execute(string sql, params (string Name, object? Value)[] values)
    {
        using var command = Command(sql, values);
        using var reader = command.ExecuteReader();

        // A vacuum frees one page for each row that is read.
        while (reader.Read())
            continue;
        return reader.RecordsAffected;
    }

    private SqliteCommand Command(string sql, params (string Name, object? Value)[] values)
    {
        var command = _connection.CreateCommand();
        command.CommandText = sql;
        foreach (var (name, value) in values)
            command.Parameters.AddWithValue(name, value ?? DBNull.Value);
        return command;
    }

    /// <summary>SQLite blocks, so it runs on no grain's scheduler and on one thread at a time.</summary>
    private async Task<T> InTurnAsync<T>(Func<T> use)
    {
        await _turn.WaitAsync().ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        try
        {
            return use();
        }
        catch (Exception exception) when (exception is SqliteException or IOException or UnauthorizedAccessException)
        {
            _failed = true;
            throw exception switch
            {
                SqliteException { SqliteErrorCode: Full } => DiskFull(exception),
                SqliteException { SqliteErrorCode: ReadOnly } or UnauthorizedAccessException =>
                    new StoreException(
                        StoreFault.ReadOnly, "The store takes no writes: the folder of --data is read-only.", exception),
                _ => new StoreException(StoreFault.Away, $"The store fails. {exception.Message}", exception),
            };
        }
        finally
        {
            _turn.Release();
        }
    }
}
