using Gainsmith.Formats.Documents;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Gainsmith.Formats.Text;

/// <summary>Builds values from the events of YamlDotNet. No type is ever made from a tag.</summary>
internal sealed class YamlParser
{
    private const string StandardTags = "tag:yaml.org,2002:";

    private readonly Parser _events;
    private readonly Place _file;
    private readonly Budget _budget;
    private readonly Dictionary<AnchorName, (Value Value, double Bytes, int Height)> _anchors = [];
    private int _deepest;

    private YamlParser(string text, Place file, Budget budget) => (_events, _file, _budget) = (new(new StringReader(text)), file, budget);

    private Place Here => _file.At((int)(_events.Current?.Start.Line ?? 1));

    public static Value Parse(string text, Place file, Budget budget)
    {
        try
        {
            return new YamlParser(text.Replace('\u00a0', ' '), file, budget).ReadStream();
        }
        catch (YamlException error)
        {
            throw file.At((int)error.Start.Line).Error($"this is not valid YAML: {UserText.Plain(error.Message, 200)}", error);
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException or IndexOutOfRangeException or FormatException)
        {
            // The scanner reports some faults of the text this way.
            throw file.Error("this is not valid YAML. Check its brackets, quotes and indentation.", error);
        }
    }

    private Value ReadStream()
    {
        _events.Consume<StreamStart>();
        Value value = new Nothing();
        while (_events.TryConsume<DocumentStart>(out _))
        {
            var place = Here;
            var next = Read("the file", 1);
            if (next is not Nothing)
                value = value is Nothing ? next : throw place.Error("a second YAML document starts here, but a file holds one problem.");
            _events.Consume<DocumentEnd>();
        }

        return value;
    }

    private Value Read(string key, int depth)
    {
        var place = Here;
        if (_events.TryConsume<AnchorAlias>(out var alias))
        {
            // An alias costs what it stands for, so a small file cannot expand without bound.
            if (!_anchors.TryGetValue(alias.Value, out var target))
                throw place.Error($"the alias {UserText.Quoted(alias.Value.Value)} has no finished anchor before it.");
            _budget.Spend(target.Bytes, place, key);
            Budget.CheckDepth(_deepest = Math.Max(_deepest, depth + target.Height), place);
            return target.Value;
        }

        Budget.CheckDepth(depth, place);
        var node = _events.Consume<NodeEvent>();
        if (!node.Tag.IsEmpty && !node.Tag.IsNonSpecific && !IsPlainData(node.Tag.Value))
            throw place.Error($"{UserText.Plain(key)} has the tag {UserText.Quoted(node.Tag.Value)}, which is not read. Save plain lists, as NumPy's tolist() gives.");
        var (spentBefore, deepestBefore) = (_budget.Spent, _deepest);
        _deepest = depth;
        var value = node switch
        {
            Scalar scalar => IsNull(scalar) ? new Nothing(IsBlank: scalar.Value.Length == 0) : new Words(scalar.Value),
            SequenceStart => ReadList(key, place, depth),
            _ => ReadMapping(depth),
        };
        _budget.Spend(value is Words words ? 2.0 * words.Text.Length : 0, place, key);
        if (!node.Anchor.IsEmpty)
            _anchors[node.Anchor] = (value, _budget.Spent - spentBefore, _deepest - depth);
        _deepest = Math.Max(_deepest, deepestBefore);
        return value;
    }

    private static bool IsPlainData(string tag) => tag.StartsWith(StandardTags, StringComparison.Ordinal)
        && tag[StandardTags.Length..] is "str" or "int" or "float" or "bool" or "null" or "seq" or "map" or "python/tuple";

    private static bool IsNull(Scalar scalar) => scalar is { Style: ScalarStyle.Plain, Value: "" or "~" or "null" or "Null" or "NULL" };

    private static bool IsBlankSeparated(string text) =>
        text.Split(' ', 3, StringSplitOptions.RemoveEmptyEntries) is [var first, var second, ..] && NumberText.TryParseEntry(first, out _) && NumberText.TryParseEntry(second, out _);

    private Value ReadList(string key, Place place, int depth)
    {
        var list = new ListBuilder(key, place, _budget);
        while (!_events.TryConsume<SequenceEnd>(out _))
        {
            bool isBracketed = _events.Current is SequenceStart { Style: SequenceStyle.Flow };
            var value = Read(key, depth + 1);
            if (isBracketed && value is Items { Values: [Words row] } && IsBlankSeparated(row.Text))
                throw place.Error($"{UserText.Plain(key)} has the row {UserText.Quoted(row.Text)}, which YAML takes for one text. Put commas between its entries.");
            if (value is Words words && NumberText.TryParseEntry(words.Text, out double number))
                list.Add(number);
            else
                list.Add(value);
        }

        return list.Build();
    }

    private Mapping ReadMapping(int depth)
    {
        List<Field> fields = [], merged = [];
        while (!_events.TryConsume<MappingEnd>(out _))
        {
            var place = Here;
            string key = (Read("a key", depth + 1) as Words)?.Text ?? throw place.Error("a key must be plain text.");
            _budget.Spend(Budget.NodeBytes, place, key);
            var value = Read(key, depth + 1);
            if (key != "<<")
                fields.Add(new(key, place, value));
            else
                merged.AddRange((value is Items items ? items.Values : [value]).SelectMany(source => (source as Mapping)?.Fields ?? throw place.Error("<< merges only mappings.")));
        }

        var taken = fields.Select(field => field.Name).ToHashSet();
        return new([.. fields, .. merged.Where(field => taken.Add(field.Name))]);
    }
}
