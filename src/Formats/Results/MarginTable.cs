using Gainsmith.Formats.Schemas;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Analysis;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Results;

/// <summary>The margins of a gain, as the report, <c>check</c> and its JSON give them.</summary>
internal static class MarginTable
{
    private const string Endless = "no limit";

    private static readonly FieldTable<InputMargins> InputFields = new()
    {
        { "gainUp", "The rise in dB at which the loop is unstable; null for none.", Shape.NumberOrNull, input => Decibels(input.Classical.Increase) },
        { "gainDown", "The same for a fall, which is negative.", Shape.NumberOrNull, input => Decibels(input.Classical.Decrease) },
        { "phase", "The shift in degrees at which it is unstable.", Shape.NumberOrNull, input => input.Classical.Phase?.Value },
        { "crossover", "The frequency of that, in rad/s.", Shape.NumberOrNull, input => input.Classical.Phase?.Frequency },
        { "diskGain", "The balanced disk margin in dB; null where it has no end.", Shape.NumberOrNull, input => input.DiskGain },
        { "diskPhase", "The same in degrees.", Shape.NumberOrNull, input => input.DiskPhase },
    };

    public static Shape<IEnumerable<ModelMargins>> Json { get; } = Shape.ListOf(Shape.Object(new FieldTable<ModelMargins>
    {
        { "model", "The name of the model.", Shape.Text, model => model.Name, model => model.Name.Length > 0 },
        { "peakSensitivity", "Ms, at the outputs.", Shape.NumberOrNull, model => model.PeakSensitivity },
        { "inputs", "The margins of each input, a loop at a time.", Shape.ListOf(Shape.Object(InputFields)), model => model.Inputs },
    }));

    public static TextTable Of(Result result, IEnumerable<ModelMargins> models) => Of(result, models.Select(model => ("", model)));

    /// <summary>The margins of several gains, each under a name.</summary>
    public static TextTable Of(Result result, IEnumerable<(string Controller, ModelMargins Model)> gains)
    {
        static string Gain(Margin? factor) => Decibels(factor) is { } gain ? $"{(gain > 0 ? "+" : "")}{Number(gain, 3)} dB"
            : Endless;

        var rows = from gain in gains
                   let model = gain.Model
                   from input in model.Inputs.Index()
                   let classical = input.Item.Classical
                   select new TextRow(
                   [
                       model.Name, gain.Controller, SignalNames.Of(result.Inputs, 'u', input.Index),
                       Gain(classical.Increase), Gain(classical.Decrease),
                       classical.Phase is { } phase ? $"{Number(phase.Value, 3)}°"
                           : Endless, Number(classical.Phase?.Frequency, 4),
                       Disk(input.Item), input.Index == 0 && model.PeakSensitivity is { } ms ? Number(ms, 4) : "",
                   ]);
        string[] figures = ["Gain up", "Gain down", "Phase", "at (rad/s)", "Disk margin", "Ms"];
        return new TextTable(
            [new("Model"), new("Controller"), new("Input"), .. figures.Select(title => new TextColumn(title, Numeric: true))],
            [.. rows]).WithoutBlankColumns();
    }

    public static string Disk(InputMargins input) =>
        $"{(double.IsFinite(input.DiskGain) ? $"±{Number(input.DiskGain, 3)} dB" : "any gain")}, ±{Number(input.DiskPhase, 3)}°";

    private static double? Decibels(Margin? factor) => factor is null ? null : 20 * Math.Log10(factor.Value);
}
