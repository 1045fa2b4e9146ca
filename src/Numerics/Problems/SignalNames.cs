using Gainsmith.Numerics.Messages;

namespace Gainsmith.Numerics.Problems;

/// <summary>What tables, plots and messages call the states, inputs and outputs.</summary>
internal static class SignalNames
{
    /// <summary>The user's name, or where that is absent or blank the symbol and the number: u1.</summary>
    public static string Of(IReadOnlyList<string>? names, char symbol, int index) =>
        names?.ElementAtOrDefault(index) is { } name && !string.IsNullOrWhiteSpace(name) ? name : $"{symbol}{index + 1}";

    /// <summary>An entry of K, with its signals where they have names: K[1,2] (valve from level).</summary>
    public static string OfEntry(IReadOnlyList<string>? inputs, IReadOnlyList<string>? outputs, int row, int column) =>
        Wording.Entry("K", row, column)
        + ((inputs ?? outputs) is null ? "" : $" ({Of(inputs, 'u', row)} from {Of(outputs, 'y', column)})");

    /// <summary>The same for any controller: Ki[1,2] (valve from level).</summary>
    public static string OfEntry(Model model, GainLayout layout, int row, int column) =>
        layout.NameOf(row, column) + ((model.Inputs ?? model.Outputs) is not null && row < layout.Inputs && layout.OutputOf(column) is { } output
            ? $" ({Of(model.Inputs, 'u', row)} from {Of(model.Outputs, 'y', output)})"
            : "");
}
