using System.Text.Json.Nodes;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Schemas;

/// <summary>A key of a problem as the schema of problem files and the OpenAPI document have it.</summary>
internal static class KeySchema
{
    /// <param name="key">The key.</param>
    /// <param name="defined">The schema for a value that has several forms, by the name of its definition.</param>
    public static JsonObject TypeOf(Key key, Func<string, JsonObject> defined) => key switch
    {
        MatrixKey { Shorthand: Shorthand.Mask } => defined("mask"),
        MatrixKey matrix => defined(matrix.HasGaps ? "matrixWithGaps" : "matrix"),
        PolynomialsKey => defined("polynomials"),
        NamesKey => defined("names"),
        ChoiceKey choice => Schema.Words(choice.Words),
        Key<double> or LimitKey => Schema.Of("number").With("minimum", 0),
        Key<string?> => Schema.Of("string"),
        _ => defined(key.Name),
    };

    public static string Described(Key key) => key.Meaning + (key as MatrixKey)?.Shorthand switch
    {
        Shorthand.Fill => " A number fills it.",
        Shorthand.Diagonal => " A number is a multiple of I, and a vector the diagonal.",
        Shorthand.Outer => " A number is a multiple of I, and a vector one initial state.",
        Shorthand.Mask => " The word diagonal stands for I.",
        _ => "",
    };
}
