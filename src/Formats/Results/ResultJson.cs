using System.Text.Json;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Formats.Results;

/// <summary>Writes a result as JSON. Numbers read back exactly; one that is absent or not finite is null.</summary>
internal static class ResultJson
{
    private const int Format = 1;

    public static void Write(Utf8JsonWriter json, JobRow row)
    {
        var result = row.Result;
        json.WriteStartObject();
        WriteHead(json, result, Spelling.Of(result.Status));
        WriteStudy(json, row);
        WriteGain(json, result);
        WriteSearch(json, result);
        json.WriteString("message", result.Message);
        json.WriteEndObject();
    }

    /// <summary>Writes the verdict on a given gain, which has the fields of a result but for those of the search.</summary>
    public static void WriteCheck(Utf8JsonWriter json, Result result, string verdict, bool? stable, IReadOnlyList<string> violations)
    {
        json.WriteStartObject();
        WriteHead(json, result, verdict);
        WriteFlag(json, "stable", stable);
        WriteTexts(json, "violations", violations);
        WriteGain(json, result);
        json.WriteString("message", result.Message);
        json.WriteEndObject();
    }

    private static void WriteHead(Utf8JsonWriter json, Result result, string status)
    {
        json.WriteNumber("format", Format);
        json.WriteString("name", result.Name);
        json.WriteString("status", status);
        WriteNumber(json, "J", result.J);
        WriteMatrix(json, "K", result.K);
        json.WriteString("feedback", Spelling.Of(result.Feedback));
        if (result.Inputs is { } inputs)
            WriteTexts(json, "inputs", inputs);
        if (result.Outputs is { } outputs)
            WriteTexts(json, "outputs", outputs);
    }

    private static void WriteStudy(Utf8JsonWriter json, JobRow row)
    {
        if (row.Point is { } point)
        {
            json.WriteStartObject("point");
            foreach (var axis in point)
                WriteNumber(json, axis.Label, axis.Value);
            json.WriteEndObject();
            WriteFlag(json, "pareto", row.Pareto);
        }
        if (row.Advice is { } advice)
        {
            json.WriteString("action", Spelling.Of(advice.Action));
            WriteNumber(json, "currentJ", advice.CurrentJ);
            WriteNumber(json, "bestJ", advice.BestJ);
            WriteNumber(json, "improvement", advice.Improvement);
            if (advice.Loss is not null)
                WriteNumber(json, "loss", advice.Loss);
        }
    }

    private static void WriteGain(Utf8JsonWriter json, Result result)
    {
        WriteNumber(json, "stateCost", result.StateCost);
        WriteNumber(json, "controlCost", result.ControlCost);
        WriteNumber(json, "lowerBound", result.LowerBound);
        WriteNumber(json, result.SpectralRadius is null ? "spectralAbscissa" : "spectralRadius", result.SpectralRadius ?? result.SpectralAbscissa);
        json.WriteStartArray("poles");
        for (int i = 0; i < result.Poles.Count; i++)
            WritePole(json, result.Poles[i]);
        json.WriteEndArray();
        WriteNumber(json, "gradientNorm", result.GradientNorm);
        WriteNumber(json, "hessianMinEigenvalue", result.HessianMinEigenvalue);
        WriteTexts(json, "activeConstraints", result.ActiveConstraints);
        if (result.Models.Count > 0)
            WriteModels(json, result.Models);
    }

    private static void WriteModels(Utf8JsonWriter json, IReadOnlyList<ModelCost> models)
    {
        json.WriteStartArray("models");
        foreach (var model in models)
        {
            json.WriteStartObject();
            json.WriteString("name", model.Name);
            WriteNumber(json, "J", model.J);
            json.WritePropertyName("slowestPole");
            WritePole(json, model.SlowestPole);
            json.WriteEndObject();
        }
        json.WriteEndArray();
    }

    private static void WriteSearch(Utf8JsonWriter json, Result result)
    {
        json.WriteNumber("iterations", result.Iterations);
        json.WriteStartObject("starts");
        json.WriteNumber("run", result.Starts.Run);
        json.WriteNumber("stabilized", result.Starts.Stabilized);
        json.WriteNumber("reachedBest", result.Starts.ReachedBest);
        json.WriteEndObject();
        json.WriteStartArray("minima");
        foreach (var minimum in result.Minima)
            WriteMinimum(json, minimum);
        json.WriteEndArray();
        json.WriteNumber("seed", result.Seed);
        WriteNumber(json, "solveSeconds", result.SolveSeconds);
        WriteTexts(json, "notes", result.Notes);
    }

    private static void WriteMinimum(Utf8JsonWriter json, Minimum minimum)
    {
        json.WriteStartObject();
        WriteNumber(json, "J", minimum.J);
        WriteMatrix(json, "K", minimum.K);
        json.WriteNumber("count", minimum.Count);
        json.WriteString("source", Spelling.Of(minimum.Source));
        json.WriteStartObject("sources");
        for (var source = StartSource.Given; source <= StartSource.Random; source++)
        {
            if (minimum.Sources.TryGetValue(source, out int count) && count > 0)
                json.WriteNumber(Spelling.Of(source), count);
        }
        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static void WriteMatrix(Utf8JsonWriter json, string key, Matrix<double>? matrix)
    {
        if (matrix is null)
        {
            json.WriteNull(key);
            return;
        }
        json.WriteStartArray(key);
        for (int i = 0; i < matrix.RowCount; i++)
        {
            json.WriteStartArray();
            for (int j = 0; j < matrix.ColumnCount; j++)
                WriteValue(json, matrix[i, j]);
            json.WriteEndArray();
        }
        json.WriteEndArray();
    }

    private static void WritePole(Utf8JsonWriter json, Complex pole)
    {
        json.WriteStartArray();
        WriteValue(json, pole.Real);
        WriteValue(json, pole.Imaginary);
        json.WriteEndArray();
    }

    private static void WriteTexts(Utf8JsonWriter json, string key, IReadOnlyList<string> texts)
    {
        json.WriteStartArray(key);
        foreach (string text in texts)
            json.WriteStringValue(text);
        json.WriteEndArray();
    }

    private static void WriteFlag(Utf8JsonWriter json, string key, bool? flag)
    {
        if (flag is { } value)
            json.WriteBoolean(key, value);
        else
            json.WriteNull(key);
    }

    private static void WriteNumber(Utf8JsonWriter json, string key, double? value)
    {
        json.WritePropertyName(key);
        WriteValue(json, value ?? double.NaN);
    }

    private static void WriteValue(Utf8JsonWriter json, double value)
    {
        if (double.IsFinite(value))
            json.WriteNumberValue(value == 0 ? 0.0 : value); // A negated gain would show its zeros as -0.
        else
            json.WriteNullValue();
    }
}
