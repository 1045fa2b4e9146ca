using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Reading;
using Gainsmith.Formats.Text;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Formats;

/// <summary>Reads a problem from any of the formats.</summary>
internal static class ProblemFiles
{
    /// <summary>A commented problem to start from.</summary>
    public static string Template
    {
        get
        {
            using var reader = new StreamReader(typeof(ProblemFiles).Assembly.GetManifestResourceStream("template.jsonc")!);
            return reader.ReadToEnd();
        }
    }

    /// <summary>Reads a file, a folder or, for "-", standard input. Bad input yields an entry with an error.</summary>
    public static JobEntry Read(string path, ReadOptions options)
    {
        var file = InputFile.PlaceOf(path);
        string name = DefaultName(path);
        string origin = options.With is null ? file.File! : $"{file.File} with {options.With}";
        try
        {
            var budget = new Budget();
            var reader = new DocumentReader(budget, options);
            var plant = AsProblem(reader.Read(path), file);
            name = (FieldSelection.Find(plant, "name")?.Peek() as Words)?.Text.Trim() is { Length: > 0 } stated ? stated : name;
            var overlay = options.With is { } with ? AsProblem(reader.Read(with), InputFile.PlaceOf(with)) : null;
            var problem = new ProblemBinder(file, options.Ignore, budget).Bind(FieldSelection.Select(plant, overlay, file, options), DefaultName(path));
            return new(problem.Name!, origin, problem);
        }
        catch (InvalidProblemException error)
        {
            return new(name, origin, null, error.Message);
        }
    }

    /// <exception cref="InvalidProblemException">The text is no problem.</exception>
    public static Problem FromJson(ReadOnlyMemory<byte> json, string defaultName)
    {
        var (place, budget) = (new Place(null), new Budget());
        var document = AsProblem(JsonParser.Parse(TextDecoding.ToUtf8(json, place, null).Span, place, budget), place);
        return new ProblemBinder(place, [], budget).Bind(KeyNames.Problem.Match(document.Fields), defaultName);
    }

    private static Mapping AsProblem(Value document, Place file) => document as Mapping ?? throw file.Error(document is Numbers
        ? "this is one matrix, but a problem needs at least A and B. For one file per matrix, name their folder."
        : "this is not a problem, which is one object with keys such as A and B.");

    private static string DefaultName(string path) =>
        path == InputFile.StandardInput ? "stdin"
        : Directory.Exists(path) ? new DirectoryInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path))).Name
        : Path.GetFileNameWithoutExtension(path);
}
