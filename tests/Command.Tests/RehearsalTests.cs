using Gainsmith.Client.Precompile;

namespace Gainsmith.Command.Tests;

public sealed class RehearsalTests
{
    // Nobody sees its result, so a rehearsal that ended early would only make the command slower.
    [Fact]
    public void The_rehearsal_goes_through_a_whole_search_and_its_summary()
    {
        using var text = new StringWriter();

        Rehearsal.Run(text);

        Assert.Contains(": converged", text.ToString());
        Assert.Contains("Closed-loop poles", text.ToString());
    }
}
