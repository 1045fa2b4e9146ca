using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Text;

namespace Gainsmith.Formats.Export;

/// <summary>Writes a .m script of plain assignments. A list becomes a cell.</summary>
internal static class ScriptWriter
{
    public static void Write(TextWriter writer, IReadOnlyList<(string Name, Value Value)> variables)
    {
        writer.WriteLine("% Written by Gainsmith. Where feedback is 'positive', u = K*y; where it is 'negative', u = -K*y.");
        if (variables.Any(variable => variable.Name == "controller"))
            writer.WriteLine("% For a controller with states, K is [Kp Ki Kd] or [Dc Cc; Bc Ac]. controllerA to controllerD lead from y to u, sign included.");
        foreach (var (name, value) in variables)
            writer.WriteLine($"{name} = {Literal(value, $"\n{new string(' ', name.Length + 4)}")};");
    }

    private static string Literal(Value value, string rowBreak) => value switch
    {
        Numbers { Count: 1 } number => Number(number[0, 0]),
        Numbers matrix => "[" + string.Join(rowBreak, Enumerable.Range(0, matrix.Rows).Select(
            i => string.Join(", ", Enumerable.Range(0, matrix.Columns).Select(j => Number(matrix[i, j]))))) + "]",

        // Between single quotes only a quote or a line break could end the text.
        Words words => $"'{UserText.Plain(words.Text, int.MaxValue).Replace("'", "''", StringComparison.Ordinal)}'",
        _ => "{" + string.Join($", ...{rowBreak}", ((Items)value).Values.Select(entry => Literal(entry, "; "))) + "}",
    };

    private static string Number(double value) => NumberText.Write(value).Replace("Infinity", "Inf", StringComparison.Ordinal);
}
