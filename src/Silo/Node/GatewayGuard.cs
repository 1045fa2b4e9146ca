using Gainsmith.Grains.Interfaces;
using Gainsmith.Silo.Security;
using Gainsmith.Silo.Settings;

namespace Gainsmith.Silo.Node;

/// <summary>Holds a client on the gateway port to the rules of HTTP: it may use the front door only, and needs the token.</summary>
internal sealed class GatewayGuard(NodeOptions node) : IIncomingGrainCallFilter
{
    public Task Invoke(IIncomingGrainCallContext context)
    {
        // The node's own code outside grains calls as a "hosted" client, and Orleans has its own use for system targets.
        if (context.SourceId is not { } source || !source.IsClient() || source.Key.AsSpan().StartsWith("hosted-"u8) || context.TargetId.IsSystemTarget())
            return context.Invoke();

        string? shown = RequestContext.Get(IJobsGrain.TokenKey) as string;
        RequestContext.Remove(IJobsGrain.TokenKey);
        if (node.Token?.Matches(shown) == false)
        {
            throw new JobRefusedException(Refusal.Unauthorized, shown is null
                ? $"The cluster needs a token. Set {AccessToken.Variable}."
                : $"The cluster does not accept the token in {AccessToken.Variable}.");
        }
        return context.Grain is IJobsGrain ? context.Invoke() : throw new JobRefusedException(Refusal.Forbidden, "Clients may only call the jobs grain.");
    }
}
