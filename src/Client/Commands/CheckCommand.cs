using System.CommandLine;
using Gainsmith.Client.Flags;
using Gainsmith.Client.Output;
using Gainsmith.Client.Terminal;
using Gainsmith.Formats;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Client.Commands;

internal sealed class CheckCommand
{
    private readonly Option<string> _gain = Flag.Value("--gain", "FILE", "The gain: a matrix, or anything that --out wrote. K0 by default.");
    private readonly Option<bool> _json = Flag.Switch("--json", "Print the verdict as one line of JSON.");
    private readonly InputFlags _input;

    private CheckCommand(Command command)
    {
        command.Add(_gain);
        command.Add(_json);
        // A check always runs in process, but a script may pass the same flags to every command.
        command.Add(new Option<bool>("--in-process") { Hidden = true, Arity = ArgumentArity.Zero });
        _input = new InputFlags(command, many: false);
    }

    public static Command Create()
    {
        var command = new Command("check", "Show the cost, poles, margins and constraints of a given gain.");
        command.SetAction(new CheckCommand(command).Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        double? step = _input.DiscretizeStep(parsed);
        var (report, steps, margins) = Check(_input.Read(parsed)[0], step, parsed.GetValue(_gain), _input.Map(parsed));
        bool valid = report.Result.Status != Status.Invalid;
        (string verdict, int code) =
            !valid ? ("invalid", ExitCode.Invalid)
            : !report.Stable ? ("unstable", ExitCode.NoGain)
            : report.Violations.Count > 0 ? ("violated", ExitCode.NoGain)
            : ("ok", ExitCode.Success);

        if (parsed.GetValue(_json))
        {
            using var lines = new JsonLineWriter(StandardStreams.OpenOutput());
            bool? stable = valid ? report.Stable : null;
            lines.Write(json => ResultJson.WriteCheck(json, report.Result, verdict, stable, report.Violations, steps, margins));
            Caller.Current?.Caution(report.Result);
        }
        else if (valid)
        {
            string headline = !report.Stable ? "unstable" : code == ExitCode.Success ? "stable, and meets every constraint" : "stable, but breaks a constraint";
            using var screen = Screen.Open();
            Summary.Write(screen, report.Result, headline, code == ExitCode.Success ? Tone.Good : Tone.Bad, [.. report.Violations, .. report.Result.Notes]);
            if (margins.Length > 0)
            {
                screen.Line();
                screen.Table(MarginTable.Of(report.Result, margins));
            }
            if (Array.Exists(steps, step => step.Figures is not null))
            {
                screen.Line();
                screen.Table(StepTable.Of(report.Result, steps.Select(step => ("", step))));
            }
        }
        if (!valid)
            StandardStreams.Notice(report.Result.Message!);
        return code;
    }

    private static (GainReport, StepOutcome[], ModelMargins[]) Check(
        ProblemReading reading, double? step, string? gainFile, Dictionary<string, string> map)
    {
        var entry = reading.Entry;
        if (entry.Problem is not { } problem)
            return Refusal(entry, entry.Error!);

        string prefix = $"{entry.Origin}: ";
        try
        {
            var compiled = Compiler.Compile(problem, step);
            var gain = problem.K0;
            if (gainFile is not null)
            {
                prefix = "";
                var options = new ReadOptions { Map = map, Notice = StandardStreams.Notice };
                gain = GainFiles.Read(gainFile, problem with { Name = entry.Name }, options, step);
                prefix = $"{gainFile}: ";
            }
            var report = GainCheck.WithBound(compiled, gain ?? throw new InvalidProblemException("there is no K0 to check. Add one, or give --gain FILE."));
            StandardStreams.Notices(ProblemSummary.Of(reading, compiled));
            ModelMargins[] margins = !report.Stable ? [] : [.. Compiler.Plants(compiled.Problem, step).Select(
                (plant, model) => ModelMargins.Of(compiled, model, new(plant, compiled.SampleTime, compiled.Law(gain)), gain))];
            return (report with { Result = report.Result with { Name = entry.Name } }, new StepTrial(compiled).Outcomes(gain),
                margins);
        }
        catch (InvalidProblemException fault)
        {
            return Refusal(entry, prefix + fault.Message);
        }
    }

    private static (GainReport, StepOutcome[], ModelMargins[]) Refusal(JobEntry entry, string message) =>
        (new(new Result { Name = entry.Name, Status = Status.Invalid, Message = message }, false, []), [], []);
}
