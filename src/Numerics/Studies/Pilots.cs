namespace Gainsmith.Numerics.Studies;

/// <summary>Which problems of a job wait for which. A pilot gets the full search and lends its minima to the problems next to it.</summary>
/// <remarks>Along one axis of a sweep, or down a table of units, every sixteenth problem and the last are pilots.</remarks>
internal sealed class Pilots
{
    private const int Spacing = 16;

    private readonly int _stride = 1, _length;

    public Pilots(Job job)
    {
        SharedItem = job.Kind == JobKind.Fleet && job.Shared ? job.RowCount() : null;

        // An exact number of starts leaves no room for hints.
        if (job.Options.Starts is not null || job.Options.StartFrom?.Contains(StartSource.Given) == false)
            return;
        if (job.Kind == JobKind.Fleet)
            _length = job.Units.Count;
        if (job.Kind != JobKind.Sweep)
            return;
        for (int axis = job.Axes.Count - 1, step = 1; axis >= 0 && _length < Spacing; step *= job.Axes[axis--].Values.Count)
        {
            if (job.Axes[axis].Values.Count > _length)
                (_stride, _length) = (step, job.Axes[axis].Values.Count);
        }
    }

    /// <summary>The problem of the whole fleet, where it shares a gain.</summary>
    public int? SharedItem { get; }

    /// <summary>No problem waits for a pilot farther away than this.</summary>
    public long Reach => (long)Spacing * _stride;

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
