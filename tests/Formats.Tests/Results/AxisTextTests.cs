using Gainsmith.Formats.Reading;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Tests.Results;

public sealed class AxisTextTests
{
    [Theory]
    [InlineData("R=1, 10,1e2", new[] { 1.0, 10, 100 })]
    [InlineData("r = log:0.01:100:5", new[] { 0.01, 0.1, 1, 10, 100 })]
    [InlineData("R=LIN:0.1:0.5:5", new[] { 0.1, 0.2, 0.3, 0.4, 0.5 })]
    [InlineData("R=log:-8:-1:4", new[] { -8.0, -4, -2, -1 })]
    [InlineData("R=lin:3:9:1", new[] { 3.0 })]
    public void Values_are_the_round_numbers_that_were_meant(string text, double[] values)
    {
        var axis = AxisText.Scale(text);

        Assert.Equal("R", axis.Label);
        Assert.Equal(values, axis.Values);
    }

    [Fact]
    public void An_entry_counts_from_one()
    {
        var axis = AxisText.Set("q(2,3)=1,10");

        Assert.Equal(("Q[2,3]", new Cell("Q", 1, 2)), (axis.Label, axis.Cell));
    }

    [Fact]
    public void Setting_a_whole_weight_points_to_scaling_it() =>
        Assert.Contains("Use --scale", Assert.Throws<InvalidProblemException>(() => AxisText.Set("R=1,10")).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData("R", "name and its values")]
    [InlineData("A=1", "only Q, R, Qy, noise, loadStep and setpointStep")]
    [InlineData("R=1,,2", "missing")]
    [InlineData("R=NaN", "not a finite number")]
    [InlineData("R=1:2:3", "not a range")]
    [InlineData("R=log:0:1:5", "zero")]
    [InlineData("R=lin:0:1:2.5", "whole number")]
    [InlineData("R=lin:0:1:1e12", "1,000,000")]
    [InlineData("R=lin:1e308:1.7e308:9", "too large")]
    public void A_bad_axis_is_refused_with_its_cause(string text, string cause)
    {
        string message = Assert.Throws<InvalidProblemException>(() => AxisText.Scale(text)).Message;

        Assert.StartsWith($"--scale {text}: ", message, StringComparison.Ordinal);
        Assert.Contains(cause, message, StringComparison.Ordinal);
    }
}
