using System.Collections;
using System.Text.Json;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Sparse;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Export;

/// <summary>Writes a problem as a problem file that reads back to the same bits. Every matrix has its full size.</summary>
internal static class ProblemJson
{
    public static void Write(Utf8JsonWriter json, Problem problem) => WriteModel(json, problem, Keys.All);

    private static void WriteModel(Utf8JsonWriter json, Model model, IEnumerable<Key> keys)
    {
        json.WriteStartObject();
        foreach (Key key in keys)
        {
            object? value = key is ChoiceKey choice ? choice.Words[choice.Get(model)] : key.ValueOf(model);
            if (!key.IsGiven(model) || value is null or 0.0 or IReadOnlyCollection<object> { Count: 0 })
                continue;
            json.WritePropertyName(key.Name);
            WriteValue(json, value);
        }
        json.WriteEndObject();
    }

    private static void WriteValue(Utf8JsonWriter json, object value)
    {
        switch (value)
        {
            case string text:
                json.WriteStringValue(text);
                break;
            case double number when double.IsFinite(number):
                json.WriteNumberValue(number + 0.0);
                break;
            case double:
                json.WriteNullValue();
                break;
            case Matrix<double> matrix when SparseMatrices.IsKept(matrix):
                var entries = SparseMatrices.Entries(matrix).ToList();
                WriteObject(
                    json, ("format", "coo"), ("shape", new[] { matrix.RowCount, matrix.ColumnCount }),
                    ("row", entries.Select(entry => entry.Row)), ("col", entries.Select(entry => entry.Column)),
                    ("data", entries.Select(entry => entry.Value)));
                break;
            case Matrix<double> matrix:
                WriteValue(json, matrix.ToRowArrays());
                break;
            case Model model:
                WriteModel(json, model, Keys.All.Where(key => key.PerModel).Append(Keys.Weight));
                break;
            case int whole:
                json.WriteNumberValue(whole);
                break;
            case Controller { Type: ControllerType.FixedOrder } controller:
                WriteObject(json, ("order", controller.Order));
                break;
            case Controller controller:
                WriteObject(
                    json, ("type", Spelling.Of(controller.Type)), ("filter", controller.Filter > 0 ? controller.Filter : null),
                    ("integrate", controller.Integrate));
                break;
            case Equality equality:
                WriteObject(json, ("terms", equality.Terms), ("equals", equality.Value));
                break;
            case EqualityTerm term:
                WriteObject(json, ("left", term.Left), ("right", term.Right));
                break;
            case IEnumerable items:
                json.WriteStartArray();
                foreach (object item in items)
                    WriteValue(json, item);
                json.WriteEndArray();
                break;
            default:
                throw new NotSupportedException($"A key of type {value.GetType().Name} cannot be written.");
        }
    }

    private static void WriteObject(Utf8JsonWriter json, params (string Key, object? Value)[] members)
    {
        json.WriteStartObject();
        foreach (var (key, value) in members.Where(member => member.Value is not null))
        {
            json.WritePropertyName(key);
            WriteValue(json, value!);
        }
        json.WriteEndObject();
    }
}
