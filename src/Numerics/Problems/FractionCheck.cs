using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Systems;
using static Gainsmith.Numerics.Messages.InvalidProblemException;
using static Gainsmith.Numerics.Messages.Wording;
using Polynomials = System.Collections.Generic.IReadOnlyList<System.Collections.Generic.IReadOnlyList<System.Collections.Generic.IReadOnlyList<double>>>;

namespace Gainsmith.Numerics.Problems;

/// <summary>The checks on a plant that is given as num and den.</summary>
internal static class FractionCheck
{
    private static readonly string[] AboutStates = ["Q", "N", "X0", "B1", "C1", "D1", "D11", "D21", "E", "states"];

    /// <summary>The denominator of an entry. A single one serves all.</summary>
    public static IReadOnlyList<double> Denominator(Model model, int row, int column) =>
        model.Den is [[var common]] ? common : model.Den![row][column];

    /// <exception cref="InvalidProblemException">The two do not make a matrix of proper fractions, or a key needs the states.</exception>
    public static void Validate(Model model)
    {
        if (model is not { Num: { } num, Den: { } den })
            throw OfKey(model.Num is null ? "num" : "den", "is missing. A transfer function needs both num and den.");
        var (q, m) = Shape("num", num);
        if (Shape("den", den) is var (rows, columns) && (rows, columns) != (q, m) && (rows, columns) != (1, 1))
            throw OfKey("den", $"has {rows}×{columns} polynomials, but num has {q}×{m}. It needs one for each, or a single one for all.");

        string[] meaningless = Array.FindAll(AboutStates, name => Keys.Named(name) is var key && key.IsGiven(model)
            && !(key is MatrixKey { ZeroIsAbsent: true } matrix && Dense.Vectors.IsZero(matrix.Get(model))));
        if (meaningless.Length > 0)
        {
            throw OfKey(meaningless[0], $"cannot stand beside num and den{(meaningless.Length > 1 ? $", nor can {Listed(meaningless[1..])}" : "")}: "
                + "the states of a transfer function have no meaning. Weigh the outputs with Qy and the inputs with R, or give the plant as A, B, C and D.");
        }

        for (int at = 0; at < q * m; at++)
        {
            (int i, int j) = Math.DivRem(at, m);
            string Name(string key) => q * m == 1 ? key : Entry(key, i, j);
            (int above, int below) = (Fraction.Degree(num[i][j]), Fraction.Degree(Denominator(model, i, j)));
            if (below < 0)
                throw OfKey(Name("den"), "is zero. A denominator needs a coefficient that is not.");
            if (above > below)
            {
                throw OfKey(Name("num"), $"has degree {above}, but {Name("den")} only {below}, so the fraction is improper. "
                    + "Check that the highest power comes first, or add the lag that is missing to den.");
            }
        }
    }

    private static (int Rows, int Columns) Shape(string key, Polynomials polynomials)
    {
        if (polynomials.Count == 0 || polynomials.Any(row => row is not { Count: > 0 } || row.Any(entry => entry is not { Count: > 0 })))
            throw OfKey(key, "is empty, or has a row or a polynomial that is. Write [0] for an entry that is zero.");
        if (polynomials.Any(row => row.Count != polynomials[0].Count))
            throw OfKey(key, "has rows of different lengths. Every output needs one polynomial per input.");
        foreach (double value in polynomials.SelectMany(row => row).SelectMany(entry => entry).Where(value => !(Math.Abs(value) <= Limits.Magnitude)))
            throw OfKey(key, $"has the coefficient {Number(value)}. Each must be a finite number of at most {Number(Limits.Magnitude)} in size.");
        return (polynomials.Count, polynomials[0].Count);
    }
}
