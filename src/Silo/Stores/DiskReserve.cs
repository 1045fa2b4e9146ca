using System.Security.Cryptography;

namespace Gainsmith.Silo.Stores;

/// <summary>A file that holds room on the disk. SQLite needs some even to delete, and gets this when there is no other.</summary>
internal sealed class DiskReserve(string file)
{
    /// <summary>More than the journal of any deletion, vacuum step or page of the catalog.</summary>
    private const int Size = 1 << 20;

    /// <summary>What a small job and its journal take.</summary>
    private const int LeastRoom = 128 << 10;

    private bool _held;

    /// <summary>False where the disk has no room for it.</summary>
    public bool TryHold()
    {
        if (_held || new FileInfo(file) is { Exists: true, Length: Size })
            return _held = true;
        try
        {
            // Random, since a file system may compress zeros to nothing.
            if (Room() >= Size)
                File.WriteAllBytes(file, RandomNumberGenerator.GetBytes(Size));
        }
        catch (IOException)
        {
            Release();
        }
        return _held = new FileInfo(file) is { Exists: true, Length: Size };
    }

    public bool HasRoomBeside() => Room() >= LeastRoom;

    public void Release()
    {
        _held = false;
        File.Delete(file);
    }

    private long Room()
    {
        try
        {
            return new DriveInfo(Path.GetDirectoryName(Path.GetFullPath(file))!).AvailableFreeSpace;
        }
        catch (ArgumentException)
        {
            // A network share on Windows has no drive. Its writes then show when it is full.
            return long.MaxValue;
        }
    }
}
