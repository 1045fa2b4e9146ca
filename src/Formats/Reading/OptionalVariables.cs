using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Reading;

/// <summary>Decides on the variables of a workspace whose names are keys, but often mean something else: E, noise, states, B2.</summary>
/// <param name="holding">The variable that holds one of the keys A, B, C, num and den, if any does.</param>
/// <param name="ingredients">The names from which a script computed a variable, directly or not.</param>
internal sealed class OptionalVariables(Func<string, Field?> holding, Func<Field, HashSet<string>> ingredients)
{
    private readonly Field? _a = holding("A");

    /// <summary>Whether the name is that of B, C or D in the standard form.</summary>
    public static bool IsStandardName(string name) => name.Trim().ToUpperInvariant() is "B2" or "C2" or "D22";

    /// <param name="key">The key that the variable is named after.</param>
    /// <param name="variable">The variable.</param>
    /// <param name="isAsked">Whether it stands in the file of --with, or in the struct that holds the plant.</param>
    public bool Counts(Key key, Field variable, bool isAsked) => key switch
    {
        _ when IsStandardName(variable.Name) => holding("B") is { } b && IsStandardName(b.Name),
        { InWorkspace: InWorkspace.Always } => true,
        PolynomialsKey => _a is null && (isAsked || (holding("num") is not null && holding("den") is not null)),
        NamesKey names => AreNames(variable, CountOf(names.Count)),
        _ when isAsked => true,
        MatrixKey { InWorkspace: InWorkspace.IfItFits } => IsDescriptor(variable),
        _ => false,
    };

    private static bool AreNames(Field variable, long? wanted)
    {
        bool isText = variable.Peek() is Words || (variable.Peek() is Items items && items.Values.All(item => item is Words));
        return isText && (wanted is null || variable.AsNames((int)wanted).Length == wanted);
    }

    /// <summary>After [V, E] = eig(A), E is diagonal and has the traces of A and A².</summary>
    private static bool HoldsEigenvalues(Numbers e, Numbers a)
    {
        double first = 0, second = 0, size = 0;
        for (int j = 0; j < a.Rows; j++)
        {
            first += a[j, j] - e[j, j];
            for (int i = 0; i < a.Rows; i++)
            {
                if (i != j && e[i, j] != 0)
                    return false;
                second += (a[i, j] * a[j, i]) - (e[i, j] * e[i, j]);
                size += Math.Abs(a[i, j] * a[j, i]) + (e[i, j] * e[i, j]);
            }
        }
        return Math.Abs(first) <= 1e-9 * Math.Sqrt(size) && Math.Abs(second) <= 1e-9 * size;
    }

    /// <summary>Null where the workspace has no plant, and −1 for the states of a transfer function.</summary>
    private long? CountOf(Dimension dimension)
    {
        if (_a is null && holding("num")?.ShapeOfPolynomials() is var (outputs, inputs))
            return dimension == Dimension.States ? -1 : dimension == Dimension.Inputs ? inputs : outputs;
        if (_a?.Peek() is not Numbers { Rows: > 0 } a)
            return null;
        Field? matrix = dimension == Dimension.States ? null : holding(dimension == Dimension.Inputs ? "B" : "C");
        return matrix?.Peek() is Numbers { Count: > 0 } numbers ? numbers.Count / a.Rows : a.Rows;
    }

    private bool IsDescriptor(Field variable)
    {
        if (variable.Peek() is Mapping parts && SciPySparse.Matches(parts))
            return true;
        if (_a?.Peek() is not Numbers a || variable.Peek() is not Numbers e || (e.Rows, e.Columns, a.Columns) != (a.Rows, a.Rows, a.Rows))
            return false;
        bool standsOut = variable.Name == "e" && _a.Name != "a";
        if (standsOut || ingredients(_a).Contains(variable.Name) || ingredients(variable).Contains(_a.Name))
            return false;
        try
        {
            return e.IsLargeSparse || a.Rows > Limits.States || !HoldsEigenvalues(e, a);
        }
        catch (InvalidProblemException)
        {
            // Its entries are complex, as eigenvalues may be.
            return false;
        }
    }
}
