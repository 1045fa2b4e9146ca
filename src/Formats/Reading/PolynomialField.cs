using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Reading;

/// <summary>Reads num or den: one list of coefficients, or a list of rows of such lists.</summary>
internal static class PolynomialField
{
    /// <summary>The polynomials by output and input.</summary>
    public static double[][][] AsPolynomials(this Field field, Budget budget)
    {
        if (InRows(field.Value) is not Items rows || !rows.Values.Any(HoldsPolynomials))
            return [[Coefficients(field, budget)]];

        double[][] Row(Value row, int i)
        {
            IEnumerable<Value> entries = row switch
            {
                Items items => items.Values,
                Numbers { IsVector: true } constants => constants.Entries.Select(Numbers.Scalar),
                _ => throw field.Error($"must have a list of polynomials in row {i + 1}, one per input."),
            };
            return [.. entries.Select((entry, j) => Coefficients(new($"{field.Name}[{i + 1},{j + 1}]", field.Place, entry), budget))];
        }
        return [.. rows.Values.Select(Row)];
    }

    /// <summary>The outputs and inputs of the plant, from the shape alone.</summary>
    public static (int Rows, int Columns) ShapeOfPolynomials(this Field field) =>
        InRows(field.Peek()) is Items rows && rows.Values.FirstOrDefault(HoldsPolynomials) is Items row
            ? (rows.Values.Count, row.Values.Count)
            : (1, 1);

    // MATLAB has a matrix of fractions as a cell with a polynomial in each entry.
    private static Value? InRows(Value? value) =>
        value is Items { Rows: > 0 } cell && cell.Values.All(entry => entry is Numbers) ? new Items([.. cell.ByRow()]) : value;

    // A row of plain numbers in JSON or YAML is no list of items, so items that are all numbers come from a cell.
    private static bool HoldsPolynomials(Value row) =>
        row is Items items && (items.Values.All(item => item is Numbers) || items.Values.Any(item => item is Items or Numbers { Rank: > 0 }));

    private static double[] Coefficients(Field field, Budget budget)
    {
        Numbers written = new MatrixField(field, budget).Finite().Written;

        // [[1], [2]] may be s + 2, or the gains to two outputs.
        if (written.Rows > 1 && (written.Columns > 1 || field.Value is Items))
        {
            throw field.Error($"is {written.Rows}×{written.Columns}, but a polynomial is one list of coefficients. "
                + "For several, write a list of rows of such lists: [[[1], [2, 1]], [[0], [3]]].");
        }
        budget.Spend(Budget.NodeBytes, field.Place, field.Name);
        return written.Entries;
    }
}
