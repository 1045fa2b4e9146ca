using Gainsmith.Grains.Interfaces;

namespace Gainsmith.Grains.Storage;

internal enum StoreFault
{
    Away,
    Full,
    ReadOnly,

    /// <summary>It takes writes, but drops records to make room.</summary>
    Evicting,

    /// <summary>It no longer holds what it has acknowledged.</summary>
    Reset,
}

/// <summary>What is wrong with the store. The message is for the operator and for clients.</summary>
internal sealed class StoreException(StoreFault fault, string message, Exception? cause = null) : Exception(message, cause)
{
    public StoreFault Fault => fault;

    public static StoreException Full(string detail, Exception? cause = null) =>
        new(StoreFault.Full, $"The store is full: {detail}. Delete jobs, or give it more room.", cause);

    /// <summary>An outage is worth waiting for. Any other fault needs the operator, so it is a refusal.</summary>
    public Exception ForCaller() => fault switch
    {
        StoreFault.Away or StoreFault.Reset => new IOException(Message),
        StoreFault.Full => new JobRefusedException(Refusal.StoreFull, Message),
        _ => new JobRefusedException(Refusal.Unavailable, Message),
    };
}
