namespace Gainsmith.Command.Tests;

public sealed class UsageTests : Workspace
{
    [Theory]
    [InlineData("")]
    [InlineData("solve")]
    [InlineData("show")]
    [InlineData("check")]
    [InlineData("tune")]
    [InlineData("sweep")]
    [InlineData("fleet")]
    public void Help_has_examples(string command) => Assert.Matches($"Examples:\\s+gainsmith {command}", Run($"{command} --help").Exits(0).Output);

    [Theory]
    [InlineData("solve", "<PROBLEM>... [options]")]
    [InlineData("sweep", "<PROBLEM> [options]")]
    public void Help_shows_how_many_problems_a_command_takes(string command, string usage) => Assert.Contains(usage, Run($"{command} --help").Output);

    [Fact]
    public void The_version_is_one_line() => Assert.Matches(@"^\d+\.\d+\.\d+\S*\s*$", Run("--version").Exits(0).Output);

    [Theory]
    [InlineData("slove aircraft.json", "Did you mean solve?")]
    [InlineData("solve", "solve --help")]
    [InlineData("solve aircraft.json --strats 3", "Did you mean --starts?")]
    [InlineData("sweep aircraft.json --scael R=1", "Did you mean --scale?")]
    [InlineData("sweep --scael R=1 aircraft.json", "Did you mean --scale?")]
    [InlineData("solve aircraft.json --starts 1000001", "1,000,000")]
    [InlineData("solve aircraft.json --threads 0", "--threads")]
    [InlineData("solve aircraft.json --time-limit 0,5", "--time-limit is '0,5'")]
    [InlineData("solve aircraft.json --tolerance NaN", "--tolerance")]
    [InlineData("solve aircraft.json --method bfgs", "newton-full")]
    [InlineData("solve aircraft.json --start-from lmi,luck", "'luck'")]
    [InlineData("solve aircraft.json --map A", "KEY=NAME")]
    [InlineData("solve aircraft.json --out --json", "--out")]
    [InlineData("solve aircraft.json --feedback minus", "negative or positive")]
    [InlineData("solve aircraft.json --line 0", "--line is '0'")]
    [InlineData("show aircraft.json --line 3", "this is no script")]
    [InlineData("check aircraft.json decentralized.json", "one problem")]
    [InlineData("tune aircraft.json --port 70000", "--port is '70000'")]
    [InlineData("tune sampled.json --discretize 0.1", "sampled.json: sampleTime")]
    [InlineData("sweep aircraft.json", "--scale")]
    [InlineData("sweep aircraft.json --scale R=lin:1:2:2000 --scale Q=lin:1:2:2000", "1,000,000")]
    [InlineData("sweep aircraft.json --set Q[9,9]=1", "Q[9,9]")]
    [InlineData("fleet fleet.json --min-improvement 5", "0.05")]
    [InlineData("fleet fleet.json aircraft.json --units fleet-units.csv", "one base problem")]
    [InlineData("fleet aircraft.json aircraft.json", "aircraft")]
    public void A_bad_command_line_gets_one_line_that_names_the_cause(string arguments, string cause)
    {
        var outcome = Run(arguments);

        outcome.IsRefusal(cause);
        Assert.Empty(outcome.Output);
    }
}
