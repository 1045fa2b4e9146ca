using Gainsmith.Cluster.Tests.Harness;

namespace Gainsmith.Cluster.Tests.Promises;

/// <summary>What the command of a release left behind, in <c>Promises/format-N</c>. Such a folder never changes.</summary>
/// <remarks>
/// To record one, publish that release and run these tests with GAINSMITH_RELEASE set to its command,
/// and GAINSMITH_RELEASE_FORMAT to N.
/// </remarks>
internal sealed class Release(string name)
{
    private static readonly string Root = Path.Join(Testbed.Repository, "tests/Cluster.Tests/Promises");
    private static readonly string? Command = Environment.GetEnvironmentVariable("GAINSMITH_RELEASE");
    private static readonly string Recorded = $"format-{Environment.GetEnvironmentVariable("GAINSMITH_RELEASE_FORMAT")}";

    public static TheoryData<string> Names => Command is null
        ? [.. new DirectoryInfo(Root).GetDirectories("format-*").Select(folder => folder.Name).Order()]
        : [Recorded];

    public string PathOf(string file) => Path.Join(Root, name, file);

    /// <summary>Runs the recording with the released command, where the environment asks for that.</summary>
    public async Task RecordIfAskedAsync(Func<Testbed, Task> record)
    {
        if (Command is null)
            return;
        Directory.CreateDirectory(PathOf(""));
        using var bed = new Testbed { Command = Command };
        await record(bed);
    }
}
