using System.ComponentModel;
using System.Diagnostics;

namespace Gainsmith.Client.Tuning;

/// <summary>The user's default browser.</summary>
internal static class Browser
{
    /// <summary>Does nothing where there is none: the command has printed the address.</summary>
    public static void Open(string address)
    {
        // Without a desktop, xdg-open would start a text browser in this terminal.
        string[] desktops = ["DISPLAY", "WAYLAND_DISPLAY", "BROWSER"];
        if (OperatingSystem.IsLinux() && desktops.All(name => string.IsNullOrEmpty(Environment.GetEnvironmentVariable(name))))
            return;
        try
        {
            // Apart from the terminal, a browser that starts now outlives the Ctrl-C that ends the command.
            ProcessStartInfo start = OperatingSystem.IsLinux()
                ? new("setsid", ["xdg-open", address])
                : new(address) { UseShellExecute = true };
            Process.Start(start)?.Dispose();
        }
        catch (Win32Exception fault)
        {
            Terminal.StandardStreams.Notice($"No browser could be started, so open the page yourself. {fault.Message}");
        }
    }
}
