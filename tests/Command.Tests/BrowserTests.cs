using System.Text.RegularExpressions;

namespace Gainsmith.Command.Tests;

public sealed class BrowserTests : Workspace
{
    private const string Markup = "<script>document.title='run'</script><img src=x>";

    [Theory]
    [InlineData("solve named.json", "Gain and phase margins", 7)]
    [InlineData("sweep named.json --scale R=log:0.1:10:4 --set Q[2,2]=1,10,100", "Heat map of J", 6)]
    [InlineData("fleet named.json --units units.csv", "Units that need action", 2)]
    public void A_report_loads_in_Chromium_with_its_charts_and_with_names_as_text(string arguments, string card, int charts)
    {
        string chromium = Require(Chromium.Names);
        Write("named.json", Read("fleet.json").Replace("\"Q\"", $"\"name\": \"{Markup}\", \"Q\""));
        Write("units.csv", Read("fleet-units.csv").Replace("yard-1", Markup));
        Run($"{arguments} --report page.html --in-process").Exits(0);

        using var browser = StartProgram(
        [
            chromium, "--headless", .. Chromium.Flags, $"--user-data-dir={PathOf("profile")}", "--enable-logging=stderr",
            "--dump-dom", new Uri(PathOf("page.html")).AbsoluteUri,
        ]);
        var (_, dom, log) = browser.Finish().Exits(0);

        // The browser logs each malformed attribute of a chart, and each load that the page's policy forbids.
        Assert.DoesNotContain(":CONSOLE", log);
        Assert.Contains($"<h3>{card}</h3>", dom);
        Assert.Equal(charts, Regex.Count(dom, "<svg "));
        Assert.Contains("<h1>&lt;script&gt;", dom);
        Assert.DoesNotMatch("<(script|img)", dom);
    }
}
