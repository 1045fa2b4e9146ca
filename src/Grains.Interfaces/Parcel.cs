namespace Gainsmith.Grains.Interfaces;

/// <summary>
/// An immutable value of the solver in a message. Within a node it travels by reference; only on its way to another
/// process does it become bytes, in the <see cref="WireFormat"/>.
/// </summary>
[GenerateSerializer, Immutable, Alias("parcel")]
internal sealed class Parcel
{
    [NonSerialized]
    private object? _content;

    [NonSerialized]
    private byte[]? _bytes;

    [Id(0)]
    public byte[] Bytes
    {
        get => _bytes ??= WireFormat.Write(_content!);
        set => _bytes = value;
    }

    /// <summary>Whether these bytes are one of the <see cref="Parts"/> of the value, and another follows.</summary>
    [Id(1)]
    public bool Continues { get; init; }

    public static Parcel Of(object content) => new() { _content = content };

    public T Open<T>() where T : class => (T)(_content ??= WireFormat.Read<T>(Bytes));
}
