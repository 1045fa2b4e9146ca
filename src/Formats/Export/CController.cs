using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Results;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Export;

/// <summary>A controller with states as C99 that runs it. No text of the user's is in it, but for the prefix.</summary>
internal static class CController
{
    /// <summary>What the controllers of all headers share.</summary>
    public const string Preamble = """

        #include <float.h>
        #include <stddef.h>

        /* For single precision, define GAINSMITH_REAL as float before this header. */
        #ifndef GAINSMITH_REAL
        #define GAINSMITH_REAL double
        #endif
        #define GAINSMITH_C(value) ((GAINSMITH_REAL)(value))
        """;

    /// <summary>In it @ is the prefix, $ is that of macros, and what stands between backquotes is only for setpoints.</summary>
    private static readonly string Template = ReadTemplate();

    public static void Write(TextWriter writer, Result result, RunningLaw law, string prefix)
    {
        (SampledLoop loop, string macro, int[] integrated) = (law.Loop, prefix.ToUpperInvariant(), law.Loop.Layout.Integrated);
        Controller form = loop.Layout.Controller!;
        string method = result.Controller!.SampleTime > 0 ? "designed for this step"
            : form.IsPid ? "integral by forward Euler, derivative by backward Euler"
            : "sampled by Tustin's method";
        writer.WriteLine($"""
            #define {macro}_CONTROLLER "{Spelling.Of(form.Type)}"
            #define {macro}_SAMPLE_TIME {CHeader.Number(loop.SampleTime)} /* {method} */
            #define {macro}_SAMPLED_COST {CHeader.Number(loop.J)}
            #define {macro}_STATES {loop.Law.States}
            #define {macro}_SETPOINTS {integrated.Length}
            #define {macro}_SIGNALS {law.Output.ColumnCount}

            typedef GAINSMITH_REAL {prefix}_real;

            /* With z = [x; y; y - r]: v = output z + offset, u is v within its limits, and x += change z + unwind (u - v). */
            """);
        void Table(string name, Matrix<double> matrix) =>
            CHeader.WriteMatrix(
                writer, $"{prefix}_real {prefix}_{name}[{matrix.RowCount}][{matrix.ColumnCount}]", matrix, Constant);
        Table("output", law.Output);
        Table("change", law.Change);
        Table("unwind", law.Unwind);
        Table("initial", law.Initial);
        writer.WriteLine($"static const {prefix}_real {prefix}_fade = {Constant(law.Fade)};");
        if (integrated.Length > 0)
            writer.WriteLine($"static const int {prefix}_integrated[{macro}_SETPOINTS] = {{{string.Join(", ", integrated)}}}; /* the output of each setpoint */");
        writer.WriteLine();
        writer.Write(string.Concat(Template.Split('`').Where((_, part) => part % 2 == 0 || integrated.Length > 0))
            .Replace("@", prefix, StringComparison.Ordinal).Replace("$", macro, StringComparison.Ordinal));
    }

    private static string Constant(double value) => value == 0 ? "0" : $"GAINSMITH_C({CHeader.Number(value)})";

    private static string ReadTemplate()
    {
        using var reader = new StreamReader(typeof(CController).Assembly.GetManifestResourceStream("controller.c.txt")!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}
