using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Reading;

/// <summary>The matrix ABCD = [A B; C D] with its count of states nx, as Modelica tools save a linearized model.</summary>
internal static class PackedSystem
{
    public const string Name = "ABCD";

    /// <summary>The variables, with a struct of the four matrices in place of ABCD and nx.</summary>
    public static List<Field> Unpack(List<Field> variables)
    {
        if (variables.Find(variable => variable.Name == Name) is not { } packed || packed.Peek() is not Numbers whole)
            return variables;
        var count = variables.Find(variable => variable.Name == "nx")
            ?? throw packed.Error("may be [A B; C D], but no variable nx gives its count of states. Save nx beside it.");
        int n = count.Value is Numbers { Entries: [var stated] } && double.IsInteger(stated) && stated >= 1 && stated <= whole.Rows && stated < whole.Columns
            ? (int)stated
            : throw count.Error($"must be the count of states of the {whole.Rows}×{whole.Columns} matrix ABCD = [A B; C D], and leave a column for an input.");

        Field Block(string name, int top, int rows, int left, int columns) => new(name, packed.Place, new Numbers(rows, columns, () =>
            [.. Enumerable.Range(0, rows * columns).Select(at => whole[top + (at % rows), left + (at / rows)])]))
        {
            Origin = $"the block {name} of {Name}",
        };
        var (q, m) = (whole.Rows - n, whole.Columns - n);
        var blocks = new Mapping([Block("A", 0, n, 0, n), Block("B", 0, n, n, m), Block("C", n, q, 0, n), Block("D", n, q, n, m)]);
        return [.. variables.Except([packed, count]), new(Name, packed.Place, blocks)];
    }
}
