namespace Gainsmith.Silo.Health;

/// <summary>Takes the faults that only a restart mends, also those on which Orleans would abort the process.</summary>
internal sealed class NodeFate : IFatalErrorHandler
{
    public const string DeclaredDead = "The other nodes have declared this one dead, since it did not answer them.";

    private readonly TaskCompletionSource<string> _sealed = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Completes with the reason why the node has to end.</summary>
    public Task<string> Sealed => _sealed.Task;

    public void End(string reason) => _sealed.TrySetResult(reason);

    public bool IsUnexpected(Exception exception) => true;

    public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null) => End(
        context?.Contains("dead", StringComparison.OrdinalIgnoreCase) == true
            ? DeclaredDead
            : $"Orleans cannot go on: {context} {exception?.Message}".ReplaceLineEndings(" ").TrimEnd());
}
