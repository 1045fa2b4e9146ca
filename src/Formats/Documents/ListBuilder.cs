using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Documents;

/// <summary>Collects a list of JSON or YAML, at eight bytes an entry as long as it holds only numbers.</summary>
/// <param name="key">The key that the list stands under.</param>
/// <param name="place">Where it starts.</param>
/// <param name="budget">What pays for it.</param>
internal sealed class ListBuilder(string key, Place place, Budget budget)
{
    private readonly List<double> numbers = [];
    private readonly bool isStateMatrix = key is "A" or "a";
    private List<Value>? values;

    public void Add(double number)
    {
        if (values is not null)
        {
            Add(Numbers.Scalar(number));
            return;
        }

        // The first row tells, so a huge plant is refused without reading the rest.
        if (isStateMatrix && numbers.Count == Limits.States)
            throw place.Error($"{key} {Budget.TooManyStates}");
        budget.Spend(sizeof(double), place, key);
        numbers.Add(number);
    }

    public void Add(Value value)
    {
        budget.Spend(Budget.NodeBytes * (values is null ? numbers.Count + 1.0 : 1), place, key);
        values ??= numbers.ConvertAll<Value>(Numbers.Scalar);
        values.Add(value);
    }

    public Value Build() => values is null ? Numbers.List([.. numbers]) : new Items(values);
}
