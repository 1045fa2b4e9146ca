using System.Diagnostics;

namespace Gainsmith.Client.Piping;

/// <summary>
/// A file that a client appends its requests to, since MATLAB has no pipes. It ends when it is deleted or the client dies.
/// </summary>
internal sealed class RequestFile(string path, int client) : IDisposable
{
    private const int PollMilliseconds = 10;

    private readonly FileStream _file =
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    /// <summary>Waits for more bytes; 0 at the end.</summary>
    public int Read(byte[] block)
    {
        // Its name is the full path, which holds while a request changes the folder.
        while (File.Exists(_file.Name) && ClientLives())
        {
            if (_file.Read(block) is > 0 and var count)
                return count;
            Thread.Sleep(PollMilliseconds);
        }
        return 0;
    }

    public void Dispose() => _file.Dispose();

    private bool ClientLives()
    {
        try
        {
            Process.GetProcessById(client).Dispose();
            return true;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }
}
