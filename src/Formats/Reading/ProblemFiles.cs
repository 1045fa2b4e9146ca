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
    public static JobEntry Read(string path, ReadOptions options) => ReadWithSources(path, options).Entry;

    /// <summary>As <see cref="Read"/>, and says where each key came from.</summary>
    public static ProblemReading ReadWithSources(string path, ReadOptions options)
    {
        var file = InputFile.PlaceOf(path);
        string name = DefaultName(path);
        string origin = options.With is null ? file.File! : $"{file.File} with {options.With}";
        try
        {
            var budget = new Budget();
            var plant = ReadKeys(path, options, budget);
            name = (FieldSelection.Find(plant, "name")?.Peek() as Words)?.Text.Trim() is { Length: > 0 } stated ? stated : name;
            var overlay = options.With is { } with ? ReadKeys(with, options with { Line = null }, budget) : null;
            return new ProblemAssembly(plant, overlay, file, options, budget).Assemble(DefaultName(path), origin);
        }
        catch (InvalidProblemException error)
        {
            return new(new(name, origin, null, error.Message), new Dictionary<string, KeySource>());
        }
    }

    /// <exception cref="InvalidProblemException">The text is no problem.</exception>
    public static Problem FromJson(ReadOnlyMemory<byte> json, string defaultName, Budget? budget = null)
    {
        var place = new Place(null);
        budget ??= new Budget();
        var document = AsProblem(JsonParser.Parse(TextDecoding.ToUtf8(json, place, null).Span, place, budget), place);
        return new ProblemBinder(place, [], budget).Bind(KeyNames.Problem.Match(document.Fields), defaultName);
    }

    private static Mapping ReadKeys(string path, ReadOptions options, Budget budget) =>
        AsProblem(new DocumentReader(budget, options) { NeedsKeys = true }.Read(path), InputFile.PlaceOf(path));

    private static Mapping AsProblem(Value document, Place file) => document as Mapping ?? throw file.Error(document is Numbers
        ? DocumentReader.OneTable
        : "this is not a problem, which is one object with keys such as A and B.");

    private static string DefaultName(string path) =>
        path == InputFile.StandardInput ? "stdin"
        : Directory.Exists(path) ? new DirectoryInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path))).Name
        : Path.GetFileNameWithoutExtension(path);
}
