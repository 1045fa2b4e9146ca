namespace Gainsmith.Client.Terminal;

/// <summary>Ends the command with one line on standard error.</summary>
internal sealed class CommandException(string message, int exitCode = ExitCode.Invalid, Exception? cause = null) : Exception(message, cause)
{
    public int Code => exitCode;
}
