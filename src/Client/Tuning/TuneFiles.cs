using System.Text;
using System.Text.RegularExpressions;
using Gainsmith.Client.Output;
using Gainsmith.Client.Terminal;
using Gainsmith.Formats;
using Gainsmith.Formats.Export;
using Gainsmith.Formats.Studies;
using Gainsmith.Formats.Tuning;
using Gainsmith.Numerics;

namespace Gainsmith.Client.Tuning;

/// <summary>Saves problems and controllers into one folder. It replaces no file but one that it wrote itself.</summary>
/// <param name="folder">The folder.</param>
/// <param name="problemName">The name of the problem.</param>
/// <param name="flags">Those that <c>solve</c> needs beside a saved problem, each after a space.</param>
internal sealed partial class TuneFiles(string folder, string problemName, string flags)
{
    /// <summary>When each file was written. One that has been edited since is the user's.</summary>
    private readonly Dictionary<string, DateTime> _written = [];

    /// <summary>A name, without extension, that no file has begun with so far.</summary>
    public string FreeName()
    {
        string name = NotInName().Replace(problemName, "_").TrimStart('.', '-');
        name = $"{(name.Length == 0 ? "problem" : name[..Math.Min(name.Length, 60)])}-tuned";
        bool Has(string pattern) => Directory.EnumerateFileSystemEntries(folder, pattern).Any();
        return Enumerable.Range(1, int.MaxValue).Select(number => number == 1 ? name : $"{name}{number}")
            .First(stem => !Has($"{stem}.*") && !Has($"{stem}-*"));
    }

    /// <returns>What the user should know.</returns>
    /// <exception cref="CommandException">The name is not allowed, or the file cannot be written.</exception>
    public string[] SaveProblem(string name, Problem problem)
    {
        if (Extension(name) != ".json")
            throw new CommandException("The name of a problem has to end in .json.");
        string description = "Saved by gainsmith tune." + (flags.Length == 0 ? "" : $" Solve it with{flags}.");
        string saved = Save(name, stream => stream.Write(Encoding.UTF8.GetBytes(ProblemText.Of(problem, description))));
        return [saved, $"This gives the design again: gainsmith solve {name}{flags}"];
    }

    /// <summary>Writes what <c>--out</c> would, or for .html what <c>--report</c> would.</summary>
    /// <returns>What the user should know.</returns>
    /// <exception cref="CommandException">The name is not allowed, or the file cannot be written.</exception>
    /// <exception cref="Numerics.Messages.InvalidProblemException">The controller cannot run at that sample time.</exception>
    public string[] SaveController(string name, Design design, double? sampleTime)
    {
        if (design.Result.K is null)
            throw new CommandException("This design has no gain to save.");
        List<string> notices = [];
        var (extension, view) = (Extension(name), StudyView.Of(design.Job));
        void WriteRow(IRowSink sink)
        {
            using (sink)
                sink.Add(design.Row);
        }

        void WriteHeader(Stream stream)
        {
            var controllers = new HeaderControllers(design.Job, sampleTime);
            controllers.Validate();
            GainExport.Write(stream, extension, [design.Result], laws: controllers.Of([design.Row], notices.Add));
        }

        void WriteReport(Stream stream)
        {
            using var writer = new StreamWriter(stream);
            view.WriteReport(writer, [design.Row]);
        }

        string saved = Save(name, extension switch
        {
            ".json" or ".jsonl" => stream => WriteRow(new JsonSink(stream)),
            ".csv" => stream => WriteRow(new CsvSink(stream, view)),
            ".h" => WriteHeader,
            ".html" => WriteReport,
            _ when GainExport.Handles(extension) => stream => GainExport.Write(stream, extension, [design.Result]),
            _ => throw new CommandException(
                "The extension picks the format, and must be .h, .json, .jsonl, .csv, .mat, .npz, .m or .html."),
        });
        return [saved, .. notices];
    }

    private static string Extension(string name) => name is [not ('.' or '-'), ..] && !NotInName().IsMatch(name)
        ? Path.GetExtension(name).ToLowerInvariant()
        : throw new CommandException("A name has no folder, and only letters, digits and . _ - with neither . nor - in front.");

    private string Save(string name, Action<Stream> write)
    {
        using var contents = new MemoryStream();
        write(contents);
        string path = Path.Combine(folder, name);
        lock (_written)
        {
            bool exists = Path.Exists(path);
            if (exists && _written.GetValueOrDefault(path) != File.GetLastWriteTimeUtc(path))
                throw new CommandException($"{name} exists already, and is left as it is. Choose another name.");
            using var file = new AtomicFile(path);
            file.Stream.Write(contents.ToArray());
            file.Commit();
            _written[path] = File.GetLastWriteTimeUtc(path);
            StandardStreams.Notice($"Saved {path}.");
            return $"{(exists ? "Saved anew" : "Saved")} {path}";
        }
    }

    [GeneratedRegex(@"[^\w.-]")]
    private static partial Regex NotInName();
}
