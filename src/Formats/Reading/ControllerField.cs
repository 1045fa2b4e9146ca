using Gainsmith.Formats.Documents;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Reading;

/// <summary>Reads the key <c>controller</c>: a word, or an object with a type or an order.</summary>
internal static class ControllerField
{
    private const string Forms = """Give static, pi, pd or pid, or an object such as {"type": "pid", "filter": 0.1} or {"order": 2}.""";

    private static readonly ControllerType[] Types =
        [ControllerType.Static, ControllerType.Pi, ControllerType.Pd, ControllerType.Pid];

    /// <summary>The controller among the fields of a problem; null where it is left out.</summary>
    public static Controller? In(IReadOnlyDictionary<string, Field> fields, Budget budget) =>
        fields.TryGetValue("controller", out var field) && !field.IsEmpty() ? Read(field, budget) : null;

    /// <summary>The type that a word names, if any.</summary>
    public static ControllerType? TypeOf(string word) =>
        Array.FindIndex(Types, type => word.Trim().Equals(type.ToString(), StringComparison.OrdinalIgnoreCase)) is >= 0 and var at
            ? Types[at]
            : null;

    /// <exception cref="InvalidProblemException">It is no controller, or contradicts itself.</exception>
    public static Controller Read(Field field, Budget budget)
    {
        // A MATLAB cell or a NumPy array may wrap the struct.
        if ((field.Value is Items { Values: [Mapping only] } ? only : field.Value) is not Mapping mapping)
            return new(Type(field));

        var members = KeyNames.Controller.Match(mapping.Fields, $" in {UserText.Plain(field.Name)}")
            .ToDictionary(pair => pair.Key, pair => pair.Value with { Name = $"{field.Name}.{pair.Value.Name}" });
        Field? Given(string key) => members.TryGetValue(key, out var member) && !member.IsEmpty() ? member : null;
        Controller controller = (Given("type"), Given("order")) switch
        {
            (null, null) => throw field.Error($"has neither a type nor an order. {Forms}"),
            ({ } type, null) => new(Type(type)),
            (null, { } order) => new(ControllerType.FixedOrder) { Order = Whole(order, order.AsNumber(budget)) },
            (_, { } order) => throw order.Error("cannot stand beside a type. Give either an order, or pi, pd or pid."),
        };

        // An empty list of integrators reads as none, so it cannot stand for the default, which is all.
        bool listsNone = controller.HasIntegral && members.GetValueOrDefault("integrate") is { Value: not Nothing };
        controller = controller with
        {
            Filter = Given("filter")?.AsNumber(budget) ?? 0,
            Integrate = Given("integrate") is { } outputs ? Outputs(outputs, budget) : listsNone ? [] : null,
        };
        Placed(field, () => ControllerCheck.Validate(controller));
        return controller;
    }

    /// <summary>Refuses an integrator on an output that the plant lacks, before any matrix is sized by it.</summary>
    public static void RequireFit(Field field, Sizes sizes) => Placed(field, () => ControllerCheck.RequireFit(sizes, new Model()));

    private static ControllerType Type(Field field) => field.Value is Numbers or Mapping
        ? throw field.Error($"must name a type. {Forms}")
        : TypeOf(field.AsText())
            ?? throw field.Error($"is {UserText.Quoted(field.AsText())}, which is no type of controller. {Forms}");

    private static int[] Outputs(Field field, Budget budget) => new MatrixField(field, budget).Finite().Written is { IsVector: true } list
        ? Array.ConvertAll(list.Entries, output => Whole(field, output))
        : throw field.Error("must be a list of outputs, counted from 1.");

    private static int Whole(Field field, double value) => double.IsInteger(value) && Math.Abs(value) <= int.MaxValue
        ? (int)value
        : throw field.Error(
            $"has {Wording.Exact(value)}, where a {(double.IsInteger(value) ? "smaller" : "whole")} number belongs.");

    /// <summary>Gives the fault of a check the line of the member that it names.</summary>
    private static void Placed(Field field, Action check)
    {
        try
        {
            check();
        }
        catch (InvalidProblemException fault) when (fault.Key is { } key)
        {
            Field? member = field.Value is Mapping mapping ? FieldSelection.Find(mapping, key.Split('.')[^1]) : null;
            throw (member ?? field).Place.KeyError(key, fault.Cause);
        }
    }
}
