using Gainsmith.Client.Terminal;

namespace Gainsmith.Client.Output;

/// <summary>
/// A file that is written beside its place and moved there when it is whole, so that a failure leaves the old one as it was.
/// Opening it proves that the place can be written.
/// </summary>
internal sealed class AtomicFile : IDisposable
{
    private readonly string _target;
    private string? _draft;

    public AtomicFile(string path)
    {
        _target = Resolve(path);
        try
        {
            if (Directory.Exists(_target))
                throw new CommandException($"{path} cannot be written: it is a folder.");
            Stream = OpenInPlace(path) ?? OpenDraft();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new CommandException($"{path} cannot be written: {Reason(fault)}", cause: fault);
        }
    }

    public FileStream Stream { get; }

    /// <summary>Whether committing would overwrite anything.</summary>
    public bool Replaces => _draft is not null && File.Exists(_target);

    /// <summary>The full path behind any symbolic links, which is the file to replace.</summary>
    public static string Resolve(string path)
    {
        if (path.Length == 0)
            throw new CommandException("The name of a file is empty.");
        var file = new FileInfo(path);
        return file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
    }

    public StreamWriter OpenText() => new(Stream, leaveOpen: true);

    /// <summary>Moves the file to its place, or to another one.</summary>
    public void Commit(string? elsewhere = null)
    {
        Stream.Flush(flushToDisk: _draft is not null);
        Stream.Dispose();
        if (_draft is not null)
            File.Move(_draft, elsewhere ?? _target, overwrite: true);
        _draft = null;
    }

    public void Dispose()
    {
        Stream.Dispose();
        if (_draft is not null)
            File.Delete(_draft);
        _draft = null;
    }

    // A device or a pipe must not be replaced by a file. Like an empty file, it has no contents to lose.
    private static FileStream? OpenInPlace(string path)
    {
        if (!File.Exists(path))
            return null;
        try
        {
            var stream = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
            if (!stream.CanSeek || stream.Length == 0)
                return stream;
            stream.Dispose();
        }
        catch (FileNotFoundException)
        {
            // A link to a file that is yet to be written.
        }
        return null;
    }

    private FileStream OpenDraft()
    {
        string draft = $"{_target}.{Path.GetRandomFileName()[..6]}.partial";
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write, Share = FileShare.Read, BufferSize = 0 };
        var stream = new FileStream(draft, options);
        _draft = draft;
        if (!OperatingSystem.IsWindows() && File.Exists(_target))
            File.SetUnixFileMode(stream.SafeFileHandle, File.GetUnixFileMode(_target));
        return stream;
    }

    private static string Reason(Exception fault) => fault switch
    {
        DirectoryNotFoundException or FileNotFoundException => "its folder does not exist, or takes no new files.",
        UnauthorizedAccessException => "permission is denied.",
        _ => fault.Message,
    };
}
