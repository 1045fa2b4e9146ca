using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Documents;

/// <summary>Collects a list of JSON or YAML, at eight bytes an entry as long as it holds only numbers.</summary>
/// <param name="key">The key that the list stands under.</param>
/// <param name="place">Where it starts.</param>
/// <param name="budget">What pays for it.</param>
internal sealed class ListBuilder(string key, Place place, Budget budget)
{
    private readonly List<double> _numbers = [];
    private readonly bool _isStateMatrix = key is "A" or "a";
    private List<Value>? _values;

    public void Add(double number)
    {
        if (_values is not null)
        {
            Add(Numbers.Scalar(number));
            return;
        }

        // The first row tells, so a huge plant is refused without reading the rest.
        if (_isStateMatrix && _numbers.Count == Limits.States)
            throw place.Error($"{key} {Budget.TooManyStates}");
        budget.Spend(sizeof(double), place, key);
        _numbers.Add(number);
    }

    public void Add(Value value)
    {
        budget.Spend(Budget.NodeBytes * (_values is null ? _numbers.Count + 1.0 : 1), place, key);
        _values ??= _numbers.ConvertAll<Value>(Numbers.Scalar);
        _values.Add(value);
    }

    public Value Build() => _values is null ? Numbers.List([.. _numbers]) : new Items(_values);
}
