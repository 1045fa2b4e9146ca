namespace Gainsmith.Numerics.Studies;

/// <summary>Which problems of a job wait for which. A pilot gets the full search and lends its minima to the problems next to it.</summary>
/// <remarks>Along one axis of a sweep, or down a table of units, every sixteenth problem and the last are pilots.</remarks>
internal sealed record Pilots
{
    public const int Spacing = 16;

    private int _stride = 1, _length;

    /// <summary>An item after the rows, whose result every row waits for.</summary>
    public int? SharedItem { get; init; }

    /// <summary>No problem waits for a pilot farther away than this.</summary>
    public long Reach => (long)Spacing * _stride;

    /// <summary>Pilots along lines of this many items, which lie a stride apart. An exact number of starts leaves no room for hints.</summary>
    public static Pilots Along(int length, int stride, SolveOptions options) =>
        options.Starts is null && options.StartFrom?.Contains(StartSource.Given) != false ? new() { _length = length, _stride = stride } : new();

    public bool IsPilot(int item) => item == SharedItem || (_length > 0 && Of(item).Length == 0);

    /// <summary>The pilots that lend hints to a problem.</summary>
    public int[] Of(int item)
    {
        if (_length == 0 || item == SharedItem)
            return [];
        int place = item / _stride % _length, before = place - place % Spacing, after = Math.Min(before + Spacing, _length - 1);
        if (place == before || place == after)
            return [];
        int first = item + (before - place) * _stride, second = item + (after - place) * _stride;
        return place - before <= after - place ? [first, second] : [second, first];
    }

    /// <summary>The problems that must finish first.</summary>
    public int[] Prerequisites(int item) => SharedItem is { } shared && item != shared ? [shared, .. Of(item)] : Of(item);
}
