using System.Net;
using Microsoft.AspNetCore.Http;

namespace Gainsmith.Silo.Http;

/// <summary>The checks that keep the pages of other sites from using the user's browser to reach a server.</summary>
internal static class SiteGuard
{
    public static void AddHeaders(HttpResponse response)
    {
        var headers = response.Headers;
        headers.XContentTypeOptions = "nosniff";
        headers.XFrameOptions = "DENY";
        headers.CacheControl = "no-store";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";
    }

    /// <summary>A site that points its own name at 127.0.0.1 is the same origin. Only that name gives it away.</summary>
    public static bool NamesLoopback(HttpRequest request) =>
        request.Host.Host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(request.Host.Host, out var address) && IPAddress.IsLoopback(address));

    /// <summary>Whether another site asks, other than by a link that the user follows.</summary>
    public static bool IsFromOtherSite(HttpRequest request)
    {
        bool followsLink = HttpMethods.IsGet(request.Method) && request.Headers["Sec-Fetch-Dest"] == "document";
        bool otherSite = request.Headers["Sec-Fetch-Site"].ToString() is "cross-site" or "same-site" && !followsLink;
        bool otherOrigin = request.Headers.Origin is [_, ..] origin
            && !string.Equals(origin, $"{request.Scheme}://{request.Host}", StringComparison.OrdinalIgnoreCase);
        return otherSite || otherOrigin;
    }
}
