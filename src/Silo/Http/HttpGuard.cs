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
        var headers = context.Response.Headers;
        headers.XContentTypeOptions = "nosniff";
        headers.XFrameOptions = "DENY";
        headers.CacheControl = "no-store";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";

        RefuseOtherSites(context.Request);
        if (node.Token is { } token && !context.Request.Path.StartsWithSegments("/health") && !token.Matches(ShownToken(context.Request)))
        {
            // A browser cannot be made to send a bearer token, but it can ask for a password.
            headers.WWWAuthenticate = new(["Bearer", "Basic realm=\"Gainsmith\", charset=\"UTF-8\""]);
            throw new JobRefusedException(Refusal.Unauthorized, "This node needs its token, as 'Authorization: Bearer TOKEN'.");
        }
        return next(context);
    }

    private void RefuseOtherSites(HttpRequest request)
    {
        // Any site can point a name of its own at 127.0.0.1, and is then the same origin as the node. It cannot know the token.
        if (node.Token is null && IPAddress.IsLoopback(node.Address) && !IsLoopback(request.Host.Host))
            throw new JobRefusedException(Refusal.Forbidden, "Without a token, this node answers only to localhost and loopback addresses.");

        bool followsLink = HttpMethods.IsGet(request.Method) && request.Headers["Sec-Fetch-Dest"] == "document";
        bool otherSite = request.Headers["Sec-Fetch-Site"].ToString() is "cross-site" or "same-site" && !followsLink;
        bool otherOrigin = request.Headers.Origin is [_, ..] origin && !string.Equals(origin, $"{request.Scheme}://{request.Host}", StringComparison.OrdinalIgnoreCase);
        if (otherSite || otherOrigin)
            throw new JobRefusedException(Refusal.Forbidden, "Pages of other sites may not use this node.");
    }

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase) || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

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
