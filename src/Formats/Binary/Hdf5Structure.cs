using static Gainsmith.Formats.Binary.Hdf5Bytes;

namespace Gainsmith.Formats.Binary;

/// <summary>Checks the lengths in the structures of an HDF5 file, since PureHDF reserves what they ask for before it reads.</summary>
/// <remarks>The layouts are those of the HDF5 File Format Specification. A fault is an <see cref="InvalidDataException"/>.</remarks>
internal sealed class Hdf5Structure
{
    /// <summary>Deflate cannot do better than this.</summary>
    public const int BestCompression = 1032;

    private const int SuperblockStart = 512;
    private const ulong NoAddress = ulong.MaxValue;

    private readonly ReadOnlyMemory<byte> _file;
    private readonly ulong _base;
    private readonly Queue<Action> _unchecked = [];
    private readonly HashSet<(string Kind, ulong Address)> _met = [];
    private long _stepsLeft;

    /// <summary>Checks all that can be reached from the root.</summary>
    public Hdf5Structure(ReadOnlyMemory<byte> file)
    {
        (_file, _stepsLeft) = (file, file.Length);
        var block = new Hdf5Bytes(file).Skip(SuperblockStart).Expect(Mat73Reader.Signature);
        ulong version = block.Number(1);
        block.Skip(version < 2 ? 4 : 0).Expect([8, 8]);
        _base = block.Skip(version switch { 0 => 9, 1 => 13, _ => 1 }).Number(8);
        if (version < 2)
            SymbolEntry(block.Skip(16).Expect(BitConverter.GetBytes(NoAddress)));
        else
            Object(block.Skip(16).Number(8));
        Finish();
    }

    /// <summary>Checks the object that a reference points at.</summary>
    public void CheckObject(ulong address)
    {
        Object(address);
        Finish();
    }

    private void Finish()
    {
        while (_unchecked.TryDequeue(out var check))
            check();
    }

    private Hdf5Bytes At(ulong address) => new Hdf5Bytes(_file).Skip((double)_base + address);

    /// <summary>Structures may point at each other, so they wait in line and each is checked once.</summary>
    private void Later(string kind, ulong address, Action<Hdf5Bytes> check)
    {
        Step();
        if (_met.Add((kind, address)))
            _unchecked.Enqueue(() => check(At(address)));
    }

    private void Step() => Require(_stepsLeft-- > 0, "its structures overlap");

    private void Object(ulong address) => Later("object", address, header =>
    {
        if (!header.TrySkip("OHDR"u8))
        {
            ulong length = header.Expect([1]).Skip(7).Number(4);
            Messages(header.Skip(4).Take(length), null);
            return;
        }

        ulong flags = header.Skip(1).Number(1);
        header.Skip(((flags & 0x20) == 0 ? 0 : 16) + ((flags & 0x10) == 0 ? 0 : 4));
        Messages(header.Take(header.Number(1 << (int)(flags & 3))), flags);
    });

    /// <param name="block">The messages.</param>
    /// <param name="flags">Those of a header of version 2; null in version 1.</param>
    private void Messages(Hdf5Bytes block, ulong? flags)
    {
        var (typeBytes, unused) = flags is null ? (2, 3) : (1, (flags & 4) == 0 ? 0 : 2);
        while (block.Remaining >= (flags is null ? 1 : 4 + unused))
        {
            Step();
            var (type, length, isShared) = ((Hdf5Message)block.Number(typeBytes), block.Number(2), (block.Number(1) & 2) != 0);
            Require(Enum.IsDefined(type) && !isShared, "a header has a message that no MAT file has");
            Message(type, block.Skip(unused).Take(length), flags);
        }
    }

    private void Message(Hdf5Message type, Hdf5Bytes message, ulong? flags)
    {
        switch (type)
        {
            case Hdf5Message.Dataspace:
                Hdf5Messages.Dataspace(message);
                break;
            case Hdf5Message.Datatype:
                Hdf5Messages.Datatype(message);
                break;
            case Hdf5Message.OldFillValue:
                message.Skip(message.Number(4));
                break;
            case Hdf5Message.FillValue:
                Hdf5Messages.FillValue(message);
                break;
            case Hdf5Message.Link when Hdf5Messages.Link(message) is { } target:
                Object(target);
                break;
            case Hdf5Message.Layout:
                Layout(message);
                break;
            case Hdf5Message.Attribute when Hdf5Messages.Attribute(message) is { } texts:
                HeapTexts(texts);
                break;
            case Hdf5Message.SymbolTable:
                Group(message);
                break;
            case Hdf5Message.Continuation:
                var (address, length) = (message.Number(8), message.Number(8));
                Require(!_met.Contains(("continuation", address)), "its links run in a circle");
                Later("continuation", address, rest => Messages(flags is null ? rest.Take(length) : rest.Expect("OCHK"u8).Take(length - 8.0), flags));
                break;
        }
    }

    private void Layout(Hdf5Bytes message)
    {
        const ulong Compact = 0, Chunked = 2;
        ulong version = message.Number(1);
        int rank = version < 3 ? (int)message.Number(1) : 0;
        ulong kind = message.Number(1);
        Require(kind <= Chunked, "its data lie in other files");
        message.Skip(version < 3 ? 5 : 0);
        if (kind == Compact && version < 3)
            message.Skip(message.Skip(4 * rank).Number(4));
        if (kind != Chunked || version > 3)
            return;

        // The last size of a chunk is that of an element.
        rank = version < 3 ? rank : (int)message.Number(1);
        ulong tree = message.Number(8);
        double chunkBytes = Enumerable.Range(0, rank).Aggregate(1.0, (product, _) => product * message.Number(4));
        Require(chunkBytes <= (double)BestCompression * _file.Length, "it declares more data than it holds");
        if (tree != NoAddress)
            Tree(tree, 8 + (8 * rank), (key, chunk) => At(chunk).Skip(key.Number(4)));
    }

    private void Group(Hdf5Bytes addresses)
    {
        Tree(addresses.Number(8), 8, (_, leaf) => Later("symbols", leaf, symbols =>
        {
            for (ulong count = symbols.Expect("SNOD"u8).Skip(2).Number(2); count > 0; count--)
                SymbolEntry(symbols.Take(40));
        }));
        Later("names", addresses.Number(8), heap =>
        {
            ulong length = heap.Expect("HEAP"u8).Skip(4).Number(8);
            At(heap.Skip(8).Number(8)).Skip(length);
        });
    }

    private void SymbolEntry(Hdf5Bytes entry)
    {
        const ulong CachesGroup = 1, CachesLink = 2;
        ulong address = entry.Skip(8).Number(8);
        ulong cache = entry.Number(4);
        if (cache != CachesLink || address != NoAddress)
            Object(address);
        if (cache == CachesGroup)
            Group(entry.Skip(4));
    }

    private void Tree(ulong address, int keyBytes, Action<Hdf5Bytes, ulong> checkLeaf) => Later($"tree {keyBytes}", address, node =>
    {
        var (level, count) = (node.Expect("TREE"u8).Skip(1).Number(1), node.Number(2));
        for (node.Skip(16); count > 0; count--)
        {
            Step();
            var (key, child) = (node.Take(keyBytes), node.Number(8));
            if (level == 0)
                checkLeaf(key, child);
            else
                Tree(child, keyBytes, checkLeaf);
        }
    });

    private void HeapTexts(Hdf5Bytes texts)
    {
        while (texts.Remaining > 0)
        {
            var text = texts.Take(16);
            var (length, heap) = (text.Number(4), text.Number(8));
            Require(length <= (ulong)_file.Length, "it declares more data than it holds");
            if (heap != 0)
                Later("texts", heap, GlobalHeap);
        }
    }

    private void GlobalHeap(Hdf5Bytes heap)
    {
        var objects = heap.Take(heap.Expect("GCOL"u8).Skip(4).Number(8) - 16.0);

        // The object with the number 0 is the free space at the end.
        while (objects.Remaining >= 16 && objects.Number(2) != 0)
        {
            Step();
            objects.Skip(Padded(objects.Skip(6).Number(8)));
        }
    }
}
