using System.CommandLine;
using System.Numerics;
using Gainsmith.Client.Flags;
using Gainsmith.Client.Output;
using Gainsmith.Client.Terminal;
using Gainsmith.Formats;
using Gainsmith.Formats.Export;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Sparse;

namespace Gainsmith.Client.Commands;

internal sealed class ShowCommand
{
    private const int PolesListed = 40, ModelsListed = 20;

    private readonly Option<bool> _json = Flag.Switch("--json", "Print the problem as a problem file.");
    private readonly InputFlags _input;

    private ShowCommand(Command command)
    {
        command.Add(_json);
        // Nothing is solved, but a script may pass the same flags to every command.
        command.Add(new Option<bool>("--in-process") { Hidden = true, Arity = ArgumentArity.Zero });
        _input = new InputFlags(command, many: false);
    }

    public static Command Create()
    {
        var command = new Command("show", "Say how a problem was understood, without solving it.");
        var show = new ShowCommand(command);
        command.SetAction((parsed, _) => show.RunAsync(parsed));
        return command;
    }

    private Task<int> RunAsync(ParseResult parsed)
    {
        double? step = _input.DiscretizeStep(parsed);
        var reading = _input.Read(parsed)[0];
        bool asJson = parsed.GetValue(_json);
        Task<int> Refuse(string message) =>
            JobOutput.RefuseAsync(new Result { Name = reading.Entry.Name, Status = Status.Invalid, Message = message }, new() { Json = asJson });

        if (reading.Entry.Problem is not { } problem)
            return Refuse(reading.Entry.Error!);
        try
        {
            var compiled = SparseProblem.Is(problem) ? Compiler.Sketch(problem, step) : Compiler.Compile(problem, step);
            if (asJson)
                WriteFile(reading, compiled);
            else
                WriteText(reading, compiled);
            return Task.FromResult(ExitCode.Success);
        }
        catch (InvalidProblemException fault)
        {
            // Where each matrix came from often explains the fault.
            StandardStreams.Notices(ProblemSummary.Sources(reading));
            return Refuse($"{reading.Entry.Origin}: {fault.Message}");
        }
    }

    private static void WriteFile(ProblemReading reading, CompiledProblem compiled)
    {
        StandardStreams.Notices([.. ProblemSummary.Of(reading, compiled), .. Notes(compiled)]);
        if (compiled.SampleTime != compiled.Problem.SampleTime)
            StandardStreams.Notice("This is the continuous problem. Give --discretize again when you solve it.");
        using var lines = new JsonLineWriter(StandardStreams.OpenOutput());
        lines.Write(json => ProblemJson.Write(json, compiled.Original));
    }

    private static void WriteText(ProblemReading reading, CompiledProblem compiled)
    {
        var plants = ProblemSummary.Plants(compiled);
        using var screen = Screen.Open();
        foreach (string line in ProblemSummary.Of(reading, compiled))
            screen.Line(line);
        screen.Line();
        SparsePencil[]? pencils = compiled.HasStandIns ? SparseProblem.Pencils(compiled.Original) : null;
        foreach (var (model, plant) in plants.Take(ModelsListed).Index())
        {
            string which = (pencils is null ? "" : " nearest to the origin") + (plant.Name.Length > 0 ? $" of {plant.Name}" : "");
            Complex[] poles = pencils is null ? Spectrum.Of(plant.A) : SlowPoles.Of(pencils[model], CancellationToken.None);
            screen.Line($"Open-loop poles{which}: {Listed(poles, plant.Sampled)}");
        }
        if (plants.Length > ModelsListed)
            screen.Line($"The poles of {Display.Count(plants.Length - ModelsListed, "more model")} are not listed.");
        foreach (string note in Notes(compiled))
            screen.Line(note);
    }

    private static IEnumerable<string> Notes(CompiledProblem compiled) =>
        compiled.Infeasibility is { } why ? compiled.Notes().Append(why) : compiled.Notes();

    /// <summary>The least stable first, and each conjugate pair once.</summary>
    private static string Listed(Complex[] all, bool sampled)
    {
        var poles = all.Where(pole => !(pole.Imaginary < 0))
            .OrderByDescending(pole => sampled ? pole.Magnitude : pole.Real).ToList();
        int unlisted = poles.Skip(PolesListed).Sum(pole => pole.Imaginary > 0 ? 2 : 1);
        return string.Join(", ", poles.Take(PolesListed).Select(pole => Display.Pole(pole, digits: 6)))
            + (unlisted > 0 ? $" and {Display.Count(unlisted, "faster one")}" : "");
    }
}
