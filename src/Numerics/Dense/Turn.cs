namespace Gainsmith.Numerics.Dense;

/// <summary>A lock for long work, which a waiting thread can give up on.</summary>
internal sealed class Turn
{
    private readonly Lock _lock = new();

    public T Take<T>(Func<T> work, CancellationToken stop)
    {
        while (!_lock.TryEnter(50))
            stop.ThrowIfCancellationRequested();
        try
        {
            return work();
        }
        finally
        {
            _lock.Exit();
        }
    }
}
