using System.Collections.Concurrent;
using System.Globalization;
using System.Text.Json.Nodes;
using PuppeteerSharp;

namespace Gainsmith.Command.Tests;

public sealed class TunePageTests : Workspace
{
    private const string Markup = "<img src=x onerror=alert(1)>";
    private const string Slider = "[type=range][name='Q[2,2]']", Field = "[type=number][name='Q[2,2]']";

    [Fact]
    public async Task By_keyboard_a_user_moves_a_slider_switches_off_an_entry_sees_the_new_J_and_saves_the_problem()
    {
        string chromium = Require(Chromium.Names);
        Write("named.json", Read("aircraft.json")
            .Replace("\"K0\"", $"\"name\": \"{Markup}\", \"inputs\": [\"{Markup}\", \"rudder\"], \"K0\""));
        using var running = Start("tune named.json --no-browser");
        await using IBrowser browser = await Chromium.LaunchAsync(chromium);
        IPage page = await browser.NewPageAsync();
        page.DefaultTimeout = 180_000;

        // The browser logs each malformed attribute of a chart, and each load that the page's policy forbids.
        ConcurrentQueue<string> complaints = [];
        page.Console += (_, logged) => complaints.Enqueue(logged.Message.Text);
        page.PageError += (_, thrown) => complaints.Enqueue(thrown.Message);
        string address = running.AwaitLine();
        await page.GoToAsync(address);
        Assert.Equal("159.0686", await CostAsync(page));

        // The older changes are overtaken while they are solved.
        await page.FocusAsync(Slider);
        await PressAsync(page, "PageUp", "PageUp", "ArrowLeft", "ArrowLeft", "ArrowLeft", "ArrowLeft");
        string moved = await CostAsync(page);
        Assert.Equal("10", await ReadAsync(page, Field, "value"));

        await page.FocusAsync("[type=number][name=minPhaseMargin]");
        await PressAsync(page, "Tab", "ArrowDown", "Space");
        string switched = await CostAsync(page);
        Assert.Equal("off", await ReadAsync(page, "#grid :focus"));
        Assert.Equal(3, new[] { "159.0686", moved, switched }.Distinct().Count());
        Assert.Contains("pinned: -0.346 ± 1.01i", await ReadAsync(page, "#verdict"));

        await page.FocusAsync("#save");
        await PressAsync(page, "Enter", "Enter");
        await page.WaitForSelectorAsync("#saved.good");
        string saved = Assert.Single(Files("*-tuned.json"));
        JsonNode problem = JsonNode.Parse(Read(saved))!;
        Assert.Equal(("[1,10,1,1]", "[[1,1,1],[0,1,1]]"), (problem["Q"]!.ToJsonString(), problem["structure"]!.ToJsonString()));
        double solved = Run($"solve {saved} --json --in-process").Exits(0).Rows[0].Number("J");
        Assert.Equal(switched, solved.ToString("g7", CultureInfo.InvariantCulture));

        Assert.Equal(Markup, await ReadAsync(page, "h1"));
        Assert.Empty(await page.QuerySelectorAllAsync("img"));
        Assert.Equal(6, (await page.QuerySelectorAllAsync("svg")).Length);

        await page.ReloadAsync();
        Assert.Equal(switched, await CostAsync(page));
        await page.FocusAsync("#back");
        await PressAsync(page, "Enter");
        Assert.Equal("159.0686", await CostAsync(page));
        Assert.Equal("1", await ReadAsync(page, Field, "value"));
        Assert.Empty(complaints);

        running.Signal(Running.CtrlC);
        running.Finish().Exits(0);
        await page.FocusAsync(Slider);
        await PressAsync(page, "ArrowRight");
        await page.WaitForSelectorAsync(".stale #error:not([hidden])");
        Assert.Equal("true", await ReadAsync(page, "#save", "ariaDisabled"));
    }

    private static async Task PressAsync(IPage page, params string[] keys)
    {
        foreach (string key in keys)
            await page.Keyboard.PressAsync(key);
    }

    /// <summary>J, once the page shows the design of its present settings.</summary>
    private static async Task<string> CostAsync(IPage page)
    {
        await page.WaitForSelectorAsync("#design[aria-busy=false]");
        return await ReadAsync(page, ".tiles > :nth-child(2) dd");
    }

    private static Task<string> ReadAsync(IPage page, string selector, string property = "textContent") =>
        page.EvaluateFunctionAsync<string>(
            "(selector, property) => document.querySelector(selector)[property]", selector, property);
}
