using Gainsmith.Formats;
using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Systems;

namespace Gainsmith.Client.Output;

/// <summary>Says what was understood of a problem: sizes, time, sign, where each key came from, and the defaults taken.</summary>
internal static class ProblemSummary
{
    private const int MostInFull = 3, MostListed = 10;

    /// <summary>A few lines for each of a few problems, and one for each of many. An invalid problem has its message instead.</summary>
    public static IEnumerable<string> OfAll(ProblemReading[] readings, double? holdStep)
    {
        var read = Array.FindAll(readings, reading => reading.Entry.Problem is not null);
        foreach (var reading in read.Take(MostListed))
        {
            if (Compiled(reading.Entry.Problem!, holdStep) is not { } compiled)
                continue;
            foreach (string line in read.Length <= MostInFull ? Of(reading, compiled) : [Headline(reading, compiled)])
                yield return line;
        }
        if (read.Length > MostListed)
            yield return Census([.. read.Skip(MostListed).Select(reading => reading.Entry.Problem!)]);
        if (read.Length > MostInFull)
            yield return "`gainsmith show PROBLEM` says where each matrix came from, and which defaults were taken.";
    }

    public static IEnumerable<string> Of(ProblemReading reading, CompiledProblem compiled)
    {
        string[] defaults = [.. Defaults.Taken(compiled, reading.Sources.ContainsKey)];
        string[] lines = [Headline(reading, compiled), .. Law(compiled), .. Sources(reading)];
        lines = compiled.HasUsualTuning ? [.. lines, $"  {UsualTuning.Note}"] : lines;
        return defaults.Length == 0 ? lines : [.. lines, $"  by default: {string.Join(", ", defaults)}"];
    }

    /// <summary>A line for each file, folder or flag that keys came from.</summary>
    public static IEnumerable<string> Sources(ProblemReading reading)
    {
        var given = Keys.All.Where(key => key.Name != "name" && reading.Sources.ContainsKey(key.Name))
            .Select(key => (Key: key.Name, Source: reading.Sources[key.Name]));
        return given.GroupBy(pair => pair.Source.IsFlag ? pair.Source.Name : FolderOf(pair.Source) ?? pair.Source.Place.File!)
            .OrderBy(group => group.First().Source.IsFlag)
            .Select(group => $"  from {UserText.Plain(group.Key, 4096)}: {string.Join(", ", group.Select(pair => Source(pair.Key, pair.Source)))}");
    }

    /// <summary>The plants without the states of the controller.</summary>
    public static Plant[] Plants(CompiledProblem compiled) => compiled.Layout.HasStates
        ? Compiler.Plants(compiled.Problem, compiled.SampleTime == compiled.Problem.SampleTime ? null : compiled.SampleTime)
        : compiled.Formulation.Plants;

    private static CompiledProblem? Compiled(Problem problem, double? holdStep)
    {
        try
        {
            return Compiler.Sketch(problem, holdStep);
        }
        catch (InvalidProblemException)
        {
            return null;
        }
    }

    private static string Headline(ProblemReading reading, CompiledProblem compiled)
    {
        var (problem, plants) = (compiled.Problem, Plants(compiled));
        int[] counts = [.. plants.Select((plant, model) =>
            plant.States + StatesOf(compiled.Original, model) - StatesOf(problem, model))];
        var (fewest, most) = (counts.Min(), counts.Max());
        string models = problem.Models.Count > 0 ? $"{Display.Count(plants.Length, "model")} with " : "";
        string states = (fewest < most ? $"{Display.Count(fewest)} to " : "") + Display.Count(most, "state");
        string time = problem.SampleTime > 0 ? $"sampled every {Display.Number(problem.SampleTime)} s"
            : compiled.SampleTime > 0 ? $"continuous, held for steps of {Display.Number(compiled.SampleTime)} s by --discretize"
            : "continuous";
        return $"{UserText.Plain(reading.Entry.Origin ?? reading.Entry.Name, 4096)}: {models}{states}, "
            + $"{Display.Count(plants[0].Inputs, "input")}, {Display.Count(plants[0].Outputs, "output")}; {time}; "
            + $"{Kind(problem)} ({Spelling.Of(problem.Feedback)} feedback){(problem.Norm == Norm.Hinf ? "; J is the H∞ norm" : "")}";
    }

    private static int StatesOf(Problem problem, int model) => Sizes.OfModels(problem).ElementAt(model).States;

    private static string Kind(Problem problem) => problem.Controller is { IsPid: true } or { Order: > 0 }
        ? $"a {ControllerText.Name(problem.Controller)}"
        : Display.Law(problem.Feedback);

    private static IEnumerable<string> Law(CompiledProblem compiled)
    {
        if (compiled.Layout is not { HasStates: true } layout)
            yield break;
        string integrators = layout.Controller?.Integrate is null ? ""
            : $"; integrates {UserText.List(layout.Integrated.Select(output => SignalNames.Of(compiled.FirstModel.Outputs, 'y', output)))}";
        yield return $"  {ControllerText.Law(layout.Controller, compiled.Problem.Feedback, sampled: compiled.SampleTime > 0)}; "
            + $"{ControllerText.Parts(layout)} is {layout.Rows}×{layout.Columns}{integrators}";
    }

    private static string Census(Problem[] problems)
    {
        var kinds = problems.CountBy(problem => $"{(problem.SampleTime > 0 ? "sampled" : "continuous")} with {Kind(problem)}");
        return $"and {Display.Count(problems.Length)} more: {string.Join(", ", kinds.Select(kind => $"{Display.Count(kind.Value)} {kind.Key}"))}";
    }

    /// <summary>The folder of a matrix that is a file of its own.</summary>
    private static string? FolderOf(KeySource source) =>
        source.Place is { Line: 0, File: var file } && Path.GetFileNameWithoutExtension(file) == source.Name
            && Path.GetDirectoryName(file) is { Length: > 0 } folder
            ? folder
            : null;

    private static string Source(string key, KeySource source)
    {
        if (source.IsFlag)
            return source.Origin is null ? key : $"{key} = {source.Origin}";
        string name = FolderOf(source) is null ? source.Name : Path.GetFileName(source.Place.File)!;
        bool originHasName = source.Origin?.Split(' ', ',').Contains(name) == true;
        bool originHasLine = source.Origin?.Contains(FormattableString.Invariant($"line {source.Place.Line}"), StringComparison.Ordinal) == true;
        string?[] parts =
        [
            name == key || originHasName ? null : UserText.Plain(name),
            source.Origin is { } origin ? UserText.Plain(origin, 200) : null,
            source.Place.Line > 0 && !originHasLine ? FormattableString.Invariant($"line {source.Place.Line}") : null,
        ];
        return string.Join(", ", parts.OfType<string>()) is { Length: > 0 } details ? $"{key} ({details})" : key;
    }
}
