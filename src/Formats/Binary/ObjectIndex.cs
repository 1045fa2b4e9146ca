using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Binary;

/// <summary>Tells the class of each object in an <see cref="ObjectStore"/>, and which entries hold its properties.</summary>
/// <remarks>
/// MathWorks does not publish the layout; the matio package for Python describes it. Ten words give the version, the count of names and
/// where each region starts. Then come the names, and the regions in the order of <see cref="Region"/>. Everything counts from 1.
/// </remarks>
internal sealed class ObjectIndex
{
    private const int HeaderWords = 10;
    private const int ClassWords = 4;
    private const int ObjectWords = 6;
    private const int PropertyWords = 3;
    private const int HeldInEntry = 1;

    private readonly Place _file;
    private readonly Budget _budget;
    private readonly int[] _words;
    private readonly string[] _names;
    private readonly List<ArraySegment<int>> _saved;
    private readonly List<ArraySegment<int>> _plain;
    private readonly List<ArraySegment<int>> _dynamic;

    public ObjectIndex(double[] stored, Place file, Budget budget)
    {
        (_file, _budget) = (file, budget);
        budget.Spend(40.0 * stored.Length, file, "the index of objects");
        byte[] bytes = Array.ConvertAll(stored, entry => (byte)entry);

        // The version is a small number, which shows the byte order.
        var all = new StoredNumbers(bytes, new('i', 4, bytes is [0, ..]));
        _words = [.. Enumerable.Range(0, all.Count).Select(k => (int)all[k])];
        _names = System.Text.Encoding.UTF8.GetString(bytes.AsSpan((4 * HeaderWords)..(4 * Words(Region.Classes).Offset))).Split('\0');
        (_saved, _plain, _dynamic) = (Blocks(Region.SavedProperties, PropertyWords), Blocks(Region.Properties, PropertyWords), Blocks(Region.DynamicProperties, 1));
    }

    private enum Region
    {
        /// <summary>For each class its namespace and its name.</summary>
        Classes,

        /// <summary>Like <see cref="Properties"/>, for classes that save themselves in another form.</summary>
        SavedProperties,

        /// <summary>For each object its class, two zeros, and its block in each of the three regions of properties.</summary>
        Objects,

        /// <summary>For each property its name, how it is held, and its entry.</summary>
        Properties,

        /// <summary>The numbers of the objects that stand for properties added at run time.</summary>
        DynamicProperties,
    }

    public static InvalidProblemException Damaged(Place file) => file.Error("the objects of the MAT file are damaged, or of a kind that is not read.");

    public int ClassOf(int number) => Row(Region.Objects, ObjectWords, number)[0];

    public string ClassName(int number) => Name(Row(Region.Classes, ClassWords, ClassOf(number))[1]);

    public IEnumerable<(string Name, int Entry)> Properties(int number)
    {
        var row = Row(Region.Objects, ObjectWords, number);
        var block = row[3] != 0 ? At(_saved, row[3]) : At(_plain, row[4]);
        _budget.Spend((double)Budget.NodeBytes * block.Count, _file, "an object");
        return block.Chunk(PropertyWords).Where(property => property[1] == HeldInEntry).Select(property => (Name(property[0]), property[2]));
    }

    public IEnumerable<int> DynamicProperties(int number) =>
        Row(Region.Objects, ObjectWords, number)[5] is >= 0 and var at && at < _dynamic.Count ? _dynamic[at] : ArraySegment<int>.Empty;

    private T At<T>(IReadOnlyList<T> list, int at) => at >= 0 && at < list.Count ? list[at] : throw Damaged(_file);

    private string Name(int number) => At(_names, number - 1);

    private ArraySegment<int> Words(Region region)
    {
        var (from, to) = (At(_words, 2 + (int)region) / 4, At(_words, 3 + (int)region) / 4);
        return from >= HeaderWords && from <= to && to <= _words.Length ? new(_words, from, to - from) : throw Damaged(_file);
    }

    private ArraySegment<int> Row(Region region, int width, int number) =>
        Words(region) is var rows && number > 0 && number < rows.Count / width ? rows.Slice(number * width, width) : throw Damaged(_file);

    /// <summary>A block is a count and as many items, padded to 8 bytes.</summary>
    private List<ArraySegment<int>> Blocks(Region region, int itemWords)
    {
        var blocks = new List<ArraySegment<int>>();
        for (var rest = Words(region); rest.Count > 0;)
        {
            int length = rest[0] >= 0 && rest[0] <= (rest.Count - 1) / itemWords ? rest[0] * itemWords : throw Damaged(_file);
            blocks.Add(rest.Slice(1, length));
            rest = rest[Math.Min(rest.Count, (length + 2) & ~1)..];
        }

        return blocks;
    }
}
