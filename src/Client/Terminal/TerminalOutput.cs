using System.Text;
using Spectre.Console;

namespace Gainsmith.Client.Terminal;

/// <summary>Tells Spectre.Console that a writer of ours leads to the terminal.</summary>
internal sealed class TerminalOutput(TextWriter writer) : IAnsiConsoleOutput
{
    public TextWriter Writer => writer;

    public bool IsTerminal => true;

    public int Width => Console.WindowWidth > 0 ? Console.WindowWidth : 80;

    public int Height => Console.WindowHeight > 0 ? Console.WindowHeight : 24;

    public void SetEncoding(Encoding encoding) => throw new NotSupportedException("The output is always UTF-8.");
}
