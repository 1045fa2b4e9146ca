using Gainsmith.Formats.Documents;
using Gainsmith.Numerics;

namespace Gainsmith.Formats.Reading;

/// <summary>Reads the key <c>controller</c>.</summary>
internal static class ControllerField
{
    private static readonly string[] Words = ["static", "", "pi", "pd", "pid"];

    public static Controller Read(Field field, Budget budget)
    {
        if (field.Value is not Mapping mapping)
            return new((ControllerType)field.AsChoice(Words));
        var fields = mapping.Fields.ToDictionary(member => member.Name);
        return new(fields.TryGetValue("type", out var type) ? (ControllerType)type.AsChoice(Words) : ControllerType.FixedOrder)
        {
            Order = fields.TryGetValue("order", out var order) ? (int)order.AsNumber(budget) : 0,
            Filter = fields.TryGetValue("filter", out var filter) ? filter.AsNumber(budget) : 0,
            Integrate = fields.TryGetValue("integrate", out var outputs) && new MatrixField(outputs, budget) is var list
                ? [.. list.Wrap(list.Written).Enumerate().Select(output => (int)output)]
                : null,
        };
    }
}
