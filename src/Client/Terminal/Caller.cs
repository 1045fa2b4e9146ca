using System.Buffers;
using System.Text.Json;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Results;

namespace Gainsmith.Client.Terminal;

/// <summary>A program that stands in for the terminal while its request runs. It gets a line of JSON per event.</summary>
internal sealed class Caller(Stream events)
{
    private readonly Lock _gate = new();
    private readonly HashSet<string> _cautions = [];
    private Action? _stop;
    private bool _finished;

    /// <summary>Null where a person has started the command. A process runs one request at a time.</summary>
    public static Caller? Current { get; set; }

    /// <summary>Takes lines of JSON, each written in one piece.</summary>
    public Stream OpenOutput() => new RowStream(this);

    public void Send(string name, Action<Utf8JsonWriter> value)
    {
        var line = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(line))
        {
            json.WriteStartObject();
            json.WritePropertyName(name);
            value(json);
            json.WriteEndObject();
        }
        line.Write("\n"u8);
        lock (_gate)
            events.Write(line.WrittenSpan);
    }

    public void Send(string name, string text) => Send(name, json => json.WriteStringValue(text));

    /// <summary>A script never looks at the notes, so each one that matters is a notice too, once.</summary>
    public void Caution(Result result)
    {
        foreach (string note in result.Notes.Where(note => GainResults.IsCaution(note) && _cautions.Add(note)))
            Send("notice", Display.Harmless($"{result.Name}: {note}"));
    }

    /// <summary>Says how to stop the job that has begun.</summary>
    public void OnStop(Action stop) => Volatile.Write(ref _stop, stop);

    /// <summary>Has a job stop and give what it has. False for other work, which only ends with the process.</summary>
    public bool TryStop()
    {
        Action? stop = Volatile.Read(ref _stop);
        stop?.Invoke();
        return stop is not null || Volatile.Read(ref _finished);
    }

    public void Finish(int code)
    {
        Volatile.Write(ref _finished, true);
        Send("exit", json => json.WriteNumberValue(code));
    }

    private sealed class RowStream(Caller caller) : Stream
    {
        public override bool CanRead => false;

        public override bool CanSeek => false;

        public override bool CanWrite => true;

        public override long Length => throw new NotSupportedException();

        public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

        public override void Write(byte[] buffer, int offset, int count) =>
            caller.Send("row", json => json.WriteRawValue(buffer.AsSpan(offset, count).TrimEnd((byte)'\n')));

        public override void Flush()
        {
        }

        public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();
    }
}
