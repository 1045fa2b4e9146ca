using System.CommandLine;
using Gainsmith.Client.Output;
using Gainsmith.Client.Terminal;

namespace Gainsmith.Client.Flags;

/// <summary>The options that say where results go.</summary>
internal sealed class OutputFlags
{
    private readonly Option<bool> _json = Flag.Switch("--json", "Print one line of JSON per result, in order.");
    private readonly Option<string> _out = Flag.Value("--out", "FILE", "Write the results, by extension: .json .jsonl .csv .mat .npz .m .h");
    private readonly Option<string> _sampleTime = Flag.Value(
        "--sample-time", "SECONDS", "With --out FILE.h: the step at which the code runs a continuous controller.");
    private readonly Option<string> _report = Flag.Value("--report", "FILE.html", "Write a page of charts that works offline.");
    private readonly Option<string> _trace = Flag.Value("--trace", "FILE.csv", "Write each step of the winning start.");

    public OutputFlags(Command command)
    {
        command.Add(_json);
        command.Add(_out);
        command.Add(_sampleTime);
        command.Add(_report);
        command.Add(_trace);
    }

    public OutputSettings Read(ParseResult parsed) => new()
    {
        Json = parsed.GetValue(_json),
        Out = parsed.GetValue(_out),
        SampleTime = SampleTime(parsed),
        Report = parsed.GetValue(_report),
        Trace = parsed.GetValue(_trace),
    };

    private double? SampleTime(ParseResult parsed) => parsed.Positive(_sampleTime) switch
    {
        not null when parsed.GetValue(_out)?.EndsWith(".h", StringComparison.OrdinalIgnoreCase) != true =>
            throw new CommandException(
                "--sample-time is the step of the code that --out FILE.h writes. "
                + "To design for a sample time, give --discretize. "
                + "The step of a plant that is sampled already is the key sampleTime."),
        var step => step,
    };
}
