using System.Net;
using System.Net.Http.Headers;
using System.Text;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Silo.Settings;
using Microsoft.AspNetCore.Http;

namespace Gainsmith.Silo.Http;

/// <summary>Checks the token, and keeps the pages of other sites from using the user's browser to reach a node.</summary>
internal sealed class HttpGuard(RequestDelegate next, NodeOptions node)
{
    public Task InvokeAsync(HttpContext context)
    {
        // Any site can point a name of its own at 127.0.0.1, but it cannot know the token.
        bool loopbackOnly = node.Token is null && IPAddress.IsLoopback(node.Address);
        SiteGuard.AddHeaders(context.Response);
        if (loopbackOnly && !SiteGuard.NamesLoopback(context.Request))
            throw new JobRefusedException(Refusal.Forbidden, "Without a token, this node answers only to localhost and loopback addresses.");
        if (SiteGuard.IsFromOtherSite(context.Request))
            throw new JobRefusedException(Refusal.Forbidden, "Pages of other sites may not use this node.");
        if (node.Token is { } token && !context.Request.Path.StartsWithSegments("/health") && !token.Matches(ShownToken(context.Request)))
        {
            // A browser cannot be made to send a bearer token, but it can ask for a password.
            context.Response.Headers.WWWAuthenticate = new(["Bearer", "Basic realm=\"Gainsmith\", charset=\"UTF-8\""]);
            throw new JobRefusedException(Refusal.Unauthorized, "This node needs its token, as 'Authorization: Bearer TOKEN'.");
        }
        return next(context);
    }

    private static string? ShownToken(HttpRequest request)
    {
        if (!AuthenticationHeaderValue.TryParse(request.Headers.Authorization, out var header) || header.Parameter is not { } value)
            return null;
        if (header.Scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase))
            return value;
        var decoded = new byte[value.Length];
        return header.Scheme.Equals("Basic", StringComparison.OrdinalIgnoreCase) && Convert.TryFromBase64String(value, decoded, out int length)
            ? Encoding.UTF8.GetString(decoded, 0, length).Split(':', 2)[^1]
            : null;
    }
}
