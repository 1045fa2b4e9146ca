using System.Buffers;
using System.Text.Json;
using Gainsmith.Formats.Documents;
using Gainsmith.Grains.Interfaces;

namespace Gainsmith.Silo.Http;

/// <summary>
/// Adds up the stored size of a job while its parts are read, and refuses it as soon as that passes a limit.
/// </summary>
internal sealed class JobMeter(long limit) : IBufferWriter<byte>
{
    /// <summary>
    /// For the keys, lists and notes of a problem, which take memory while it is read but little in the store.
    /// </summary>
    private const long Slack = 16 << 20;

    private byte[] _scratch = new byte[4096];
    private long _stored;

    /// <summary>Counts a part by writing it as the store would, into one buffer over and over.</summary>
    public T Add<T>(T part) where T : notnull
    {
        using (var json = new Utf8JsonWriter(this))
            WireFormat.Write(json, part);
        return _stored <= limit ? part : throw TooLarge();
    }

    /// <summary>
    /// Stops a single problem before it is whole. An entry of a matrix costs 16 bytes to read, and about 11 to store.
    /// </summary>
    public Budget ForProblem() => new(decoded =>
    {
        if (decoded > (2 * (limit - _stored)) + Slack)
            throw TooLarge();
    });

    void IBufferWriter<byte>.Advance(int count) => _stored += count;

    Memory<byte> IBufferWriter<byte>.GetMemory(int sizeHint) => Scratch(sizeHint);

    Span<byte> IBufferWriter<byte>.GetSpan(int sizeHint) => Scratch(sizeHint);

    private byte[] Scratch(int size) => size <= _scratch.Length ? _scratch : _scratch = new byte[size];

    private JobRefusedException TooLarge() =>
        new(Refusal.TooLarge,
            $"The job takes more than {limit >> 20} MB, which is all that this node takes (--max-job-size).");
}
