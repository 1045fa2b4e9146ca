using System.CommandLine;
using System.CommandLine.Parsing;
using Gainsmith.Client.Flags;
using Gainsmith.Client.Output;
using Gainsmith.Client.Terminal;
using Gainsmith.Formats.Reading;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Client.Commands;

internal sealed class SweepCommand
{
    private readonly Option<string[]> _scale = Flag.Repeated("--scale", "KEY=VALUES",
        "An axis that multiplies Q, R, Qy, noise or a step. Values are a list, lin:FROM:TO:COUNT or log:FROM:TO:COUNT.");
    private readonly Option<string[]> _set = Flag.Repeated(
        "--set", "M[i,j]=VALUES",
            "An axis that sets one entry, counted from 1, or fixes a gain such as Kp. Several axes form a grid, the last varying fastest.");
    private readonly JobFlags _flags;

    private SweepCommand(Command command)
    {
        command.Add(_scale);
        command.Add(_set);
        _flags = new JobFlags(command, many: false);
    }

    public static Command Create()
    {
        var command = new Command("sweep", "Solve over a grid of weights, to see what each choice costs.");
        var sweep = new SweepCommand(command);
        command.SetAction((parsed, _) => sweep.RunAsync(parsed));
        return command;
    }

    private Task<int> RunAsync(ParseResult parsed)
    {
        var output = _flags.ReadOutput(parsed);
        var job = _flags.ReadJob(parsed);
        return JobOutput.FaultOfBase(job) is { } fault
            ? JobOutput.RefuseAsync(fault, output)
            : _flags.RunAsync(parsed, job.AsSweep(Axes(parsed, job.Entries[0].Problem!)), output);
    }

    // The order of the axes is that of the command line, across both options.
    private List<Axis> Axes(ParseResult parsed, Problem problem)
    {
        var scales = new Queue<string>(parsed.GetValue(_scale) ?? []);
        var sets = new Queue<string>(parsed.GetValue(_set) ?? []);
        var axes = new List<Axis>();
        foreach (var token in parsed.Tokens.Where(token => token.Type == TokenType.Option))
        {
            if (token.Value == _scale.Name)
                axes.Add(AxisText.Scale(scales.TryDequeue(out string? text) ? text : ""));
            else if (token.Value == _set.Name)
                axes.Add(AxisText.Set(sets.TryDequeue(out string? text) ? text : "", problem));
        }
        return axes.Count > 0 ? axes : throw new CommandException("A sweep needs an axis, such as --scale R=log:0.01:100:25 or --set 'Q[2,2]=1,10,100'.");
    }
}
