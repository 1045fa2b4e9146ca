namespace Gainsmith.Command.Tests;

public sealed class TerminalTests : Workspace
{
    private const string Hostile = """{"name": "[red]a\u001b]0;title\u0007\nb", "A": 1, "B": 1, "K0": -2}""";
    private const string Shown = @"[red]a\u001b]0;title\u0007\u000ab";

    [Theory]
    [InlineData("solve")]
    [InlineData("fleet")]
    public void A_name_stays_text_in_a_pipe_and_on_a_terminal(string command)
    {
        Write("plant.json", Hostile);

        Assert.Contains(Shown, Run($"{command} plant.json --in-process").Exits(0).Output);
        Assert.Contains(Shown, OnTerminal($"{command} plant.json --in-process"));
    }

    [Fact]
    public void A_terminal_gets_a_progress_bar_and_a_ruled_table()
    {
        string screen = OnTerminal("solve aircraft.json --starts 1000000 --time-limit 2.5 --in-process");

        Assert.Matches(@"━.* % .*\d+ s", screen);
        Assert.Contains("╭", screen);
    }

    private string OnTerminal(string arguments)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The flags of script are those of util-linux.");
        using var running = StartProgram([Require("script"), "-qec", $"stty cols 200 rows 50; '{string.Join("' '", Gainsmith)}' {arguments}", "/dev/null"]);
        return running.Finish().Exits(0).Output;
    }
}
