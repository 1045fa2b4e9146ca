using PuppeteerSharp;

namespace Gainsmith.Command.Tests;

/// <summary>A headless browser that can reach nothing but loopback.</summary>
internal static class Chromium
{
    public static readonly string[] Names = ["chromium", "chromium-browser", "google-chrome"];

    public static readonly string[] Flags =
    [
        "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
        "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
    ];

    public static Task<IBrowser> LaunchAsync(string path) => Puppeteer.LaunchAsync(new()
    {
        ExecutablePath = path,
        // The driver joins its arguments with spaces.
        Args = [.. Flags.Select(flag => $"\"{flag}\"")],
        DefaultViewport = new() { Width = 1440, Height = 900 },
        Timeout = 180_000,
    });
}
