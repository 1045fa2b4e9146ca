using System.CommandLine;
using Gainsmith.Client.Output;

namespace Gainsmith.Client.Flags;

/// <summary>The options that say where results go.</summary>
internal sealed class OutputFlags
{
    private readonly Option<bool> _json = Flag.Switch("--json", "Print one line of JSON per result, in order.");
    private readonly Option<string> _out = Flag.Value("--out", "FILE", "Write the results, by extension: .json .jsonl .csv .mat .npz .m .h");
    private readonly Option<string> _report = Flag.Value("--report", "FILE.html", "Write a page of charts that works offline.");
    private readonly Option<string> _trace = Flag.Value("--trace", "FILE.csv", "Write each step of the winning start.");

    public OutputFlags(Command command)
    {
        command.Add(_json);
        command.Add(_out);
        command.Add(_report);
        command.Add(_trace);
    }

    public OutputSettings Read(ParseResult parsed) => new()
    {
        Json = parsed.GetValue(_json),
        Out = parsed.GetValue(_out),
        Report = parsed.GetValue(_report),
        Trace = parsed.GetValue(_trace),
    };
}
