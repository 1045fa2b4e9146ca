using Gainsmith.Command.Tests;
using PuppeteerSharp;

namespace Gainsmith.Bench.Command;

/// <summary>The tuning page of the aircraft in a real browser, against writing a report for each change.</summary>
internal static class TuneBenchmark
{
    private const int Rounds = 21;

    /// <summary>From the next key to the end of the first frame that has the new design.</summary>
    private const string Stopwatch = """
        window.redraw = new Promise((resolve) => addEventListener("keydown", (key) => {
          const design = document.getElementById("design");
          new MutationObserver((_, observer) => {
            if (design.ariaBusy !== "false") return;
            observer.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - key.timeStamp)));
          }).observe(design, { attributeFilter: ["aria-busy"] });
        }, { once: true, capture: true })), null
        """;

    public static void Run(string[] args) => RunAsync(args).GetAwaiter().GetResult();

    private static async Task RunAsync(string[] args)
    {
        string chromium = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .SelectMany(folder => Chromium.Names.Select(name => Path.Combine(folder, name))).FirstOrDefault(File.Exists)
            ?? throw new InvalidOperationException("Chromium is not installed.");
        using var command = new PublishedCommand(args.FirstOrDefault());
        File.Copy(Path.Combine(PublishedCommand.Checkout, "examples", "aircraft.json"), command.PathOf("aircraft.json"));
        using var server = command.Start("tune", "aircraft.json", "--no-browser");
        try
        {
            await using IBrowser browser = await Chromium.LaunchAsync(chromium);
            IPage page = await browser.NewPageAsync();
            await page.GoToAsync(await server.StandardOutput.ReadLineAsync());
            await page.WaitForSelectorAsync("#design[aria-busy=false]");
            await MeasureAsync(page, command);
        }
        finally
        {
            server.Kill();
            await server.WaitForExitAsync();
        }
    }

    private static async Task MeasureAsync(IPage page, PublishedCommand command)
    {
        async Task<double> PressAsync(string control, string key)
        {
            await page.FocusAsync(control);
            await page.EvaluateExpressionAsync(Stopwatch);
            await page.Keyboard.PressAsync(key);
            return await page.EvaluateExpressionAsync<double>("window.redraw");
        }

        // Each round moves the weight on, so no design comes from the command's memory. The rows take turns.
        List<double> weight = [], entry = [], limit = [], report = [];
        for (int round = 0; round < Rounds; round++)
        {
            weight.Add(await PressAsync("[type=range][name='Q[2,2]']", "ArrowRight"));
            entry.Add(await PressAsync("#grid td button", "Space"));
            await PressAsync("#grid td button", "Space");
            report.Add(1000 * command.Run(["solve", "aircraft.json", "--in-process", "--report", "aircraft.html"]).Seconds);
        }
        await PressAsync("#reset", "Space");
        for (int round = 0; round < Rounds; round++)
            limit.Add(await PressAsync("[type=range][name=minDamping]", "ArrowRight"));

        static double Median(List<double> times) => times.Order().ElementAt(Rounds / 2);
        Console.WriteLine($"| change | first (ms) | median of {Rounds} (ms) | slowest (ms) | median against the report |");
        Console.WriteLine("| --- | ---: | ---: | ---: | ---: |");
        (string, List<double>)[] rows =
        [
            ("a weight", weight), ("an entry of K", entry), ("`minDamping`", limit), ("`solve --in-process --report`", report),
        ];
        foreach (var (name, times) in rows)
            Console.WriteLine(
                $"| {name} | {times[0]:F0} | {Median(times):F0} | {times.Max():F0} | {Median(times) / Median(report):F2}× |");
    }
}
