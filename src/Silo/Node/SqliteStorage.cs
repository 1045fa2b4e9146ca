using Gainsmith.Grains.Storage;
using Gainsmith.Numerics.Messages;
using Microsoft.Data.Sqlite;
using Orleans.Storage;

namespace Gainsmith.Silo.Node;

/// <summary>The storage provider of a single node: one table in <c>jobs.db</c>. A write is on the disk when it returns.</summary>
internal sealed class SqliteStorage : IGrainStorage, IDisposable
{
    private const int Busy = 5;

    // The exclusive lock lasts as long as the process, and keeps a second node out.
    private static readonly string[] Setup =
    [
        "PRAGMA locking_mode = EXCLUSIVE",
        "PRAGMA auto_vacuum = FULL",
        "PRAGMA journal_mode = WAL",
        "PRAGMA synchronous = FULL",
        "BEGIN EXCLUSIVE",
        "CREATE TABLE IF NOT EXISTS records (key TEXT PRIMARY KEY, etag TEXT NOT NULL, data BLOB NOT NULL)",
        "COMMIT",
    ];

    private readonly BlobSerializer _serializer = new();
    private readonly SemaphoreSlim _turn = new(1);
    private readonly SqliteConnection _connection;

    /// <exception cref="InvalidProblemException">The folder cannot be used, or another node is using it.</exception>
    public SqliteStorage(string folder)
    {
        string file = Path.Join(folder, "jobs.db");
        _connection = new(new SqliteConnectionStringBuilder { DataSource = file, Pooling = false, DefaultTimeout = 1 }.ToString());
        try
        {
            if (OperatingSystem.IsWindows())
                Directory.CreateDirectory(folder);
            else
                Directory.CreateDirectory(folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
            _connection.Open();

            // One at a time, since the library hides the failure of a statement that follows one with a result.
            foreach (string statement in Setup)
            {
                using var command = Command(statement);
                command.ExecuteNonQuery();
            }
        }
        catch (Exception exception) when (exception is SqliteException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            _connection.Dispose();
            throw new InvalidProblemException(exception is SqliteException { SqliteErrorCode: Busy }
                ? $"Another node is using {folder}. Give this one its own --data, or join both with --redis."
                : $"{file}: {exception.Message}", exception);
        }
    }

    public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) => InTurnAsync(() =>
    {
        using var command = Command("SELECT etag, data FROM records WHERE key = $key", ("$key", grainId.Key.ToString()));
        using var reader = command.ExecuteReader();
        grainState.RecordExists = reader.Read();
        grainState.ETag = grainState.RecordExists ? reader.GetString(0) : null;
        if (grainState.RecordExists)
            grainState.State = _serializer.Deserialize<T>(new BinaryData((byte[])reader[1]));
    });

    public Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) => InTurnAsync(() =>
    {
        string eTag = Guid.NewGuid().ToString("N");
        Change(
            grainState.ETag is null
                ? "INSERT INTO records VALUES ($key, $new, $data) ON CONFLICT DO NOTHING"
                : "UPDATE records SET etag = $new, data = $data WHERE key = $key AND etag = $old",
            grainId, grainState.ETag, ("$new", eTag), ("$data", _serializer.Serialize(grainState.State).ToArray()));
        (grainState.ETag, grainState.RecordExists) = (eTag, true);
    });

    public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) => InTurnAsync(() =>
    {
        Change("DELETE FROM records WHERE key = $key AND etag = $old", grainId, grainState.ETag);
        (grainState.ETag, grainState.RecordExists) = (null, false);
    });

    public void Dispose()
    {
        _turn.Wait();
        _connection.Dispose();
        _turn.Release();
    }

    private void Change(string sql, GrainId record, string? eTag, params (string, object?)[] values)
    {
        using var command = Command(sql, [("$key", record.Key.ToString()), ("$old", eTag), .. values]);
        if (command.ExecuteNonQuery() == 0)
            throw new InconsistentStateException($"The record {record.Key} has changed since it was read.");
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
    private async Task InTurnAsync(Action use)
    {
        await _turn.WaitAsync().ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        try
        {
            use();
        }
        finally
        {
            _turn.Release();
        }
    }
}
