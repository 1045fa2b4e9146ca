using System.Text.Json.Nodes;

namespace Gainsmith.Command.Tests;

public sealed class OutputFileTests : Workspace
{
    [Fact]
    public void A_json_file_is_one_document_and_jsonl_is_what_json_prints()
    {
        Run("solve aircraft.json --out one.json --in-process").Exits(0);
        Run("solve aircraft.json decentralized.json --out two.json --in-process").Exits(0);
        string printed = Run("solve aircraft.json decentralized.json --out two.jsonl --in-process --json").Exits(0).Output;

        Assert.Equal("aircraft", JsonNode.Parse(Read("one.json"))!.Text("name"));
        Assert.Equal(2, JsonNode.Parse(Read("two.json"))!.AsArray().Count);
        Assert.Equal(printed, Read("two.jsonl"));
        Assert.Empty(Files("*.partial"));
    }

    [Theory]
    [InlineData(WrongSize, 2)]
    [InlineData(Uncontrollable, 3)]
    public void A_run_without_a_gain_leaves_the_old_file_whole(string problem, int code)
    {
        Write("gain.json", "the gain in service");

        Run("solve - --out gain.json --in-process", problem).Exits(code);

        Assert.Equal("the gain in service", Read("gain.json"));
        Assert.Empty(Files("*.partial"));
    }

    [Theory]
    [InlineData("--out nowhere/gain.json", "nowhere/gain.json")]
    [InlineData("--report nowhere/page.html", "nowhere/page.html")]
    [InlineData("--out gain.xlsx", ".csv")]
    [InlineData("--out ./aircraft.json", "read from")]
    [InlineData("--out same.csv --trace same.csv", "both")]
    public void A_bad_place_is_refused_before_the_search(string flags, string cause)
    {
        var outcome = Run($"solve aircraft.json --in-process --json {flags}");

        outcome.IsRefusal(cause);
        Assert.Empty(outcome.Output);
        Assert.Empty(Files("*.partial"));
    }

    [Fact]
    public void A_replaced_file_keeps_its_link_and_its_permissions()
    {
        if (OperatingSystem.IsWindows())
        {
            Assert.Skip("Windows has other links and permissions.");
            return;
        }
        Write("real.json", "old");
        File.SetUnixFileMode(PathOf("real.json"), UnixFileMode.UserRead | UnixFileMode.UserWrite);
        File.CreateSymbolicLink(PathOf("link.json"), "real.json");

        Run("solve - --out link.json --in-process", Scalar).Exits(0);

        Assert.Contains("converged", Read("real.json"));
        Assert.NotNull(new FileInfo(PathOf("link.json")).LinkTarget);
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(PathOf("real.json")));
    }

    [Fact]
    public void A_full_disk_is_a_failure_with_one_line()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux has /dev/full.");

        var outcome = Run("solve - --trace /dev/full --in-process --json", Scalar).Exits(1);

        Assert.Contains("space", Assert.Single(outcome.Complaints));
    }
}
