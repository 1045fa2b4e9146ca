namespace Gainsmith.Numerics.Dense;

/// <summary>Lets large kernels borrow idle cores. The result is the same to the bit with any number of them.</summary>
internal static class SpareCores
{
    [ThreadStatic]
    private static Func<int>? t_idleCores;

    /// <summary>Until disposed, kernels on the calling thread may use as many more threads as <paramref name="idleCores"/> says at the time.</summary>
    public static IDisposable Lend(Func<int> idleCores)
    {
        var loan = new Loan(t_idleCores);
        t_idleCores = idleCores;
        return loan;
    }

    private sealed class Loan(Func<int>? outer) : IDisposable
    {
        public void Dispose() => t_idleCores = outer;
    }
}
