using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Binary;

/// <summary>An array of MATLAB's class string, which is saved as words of 64 bits.</summary>
internal static class StoredStrings
{
    private const ulong Missing = ulong.MaxValue;

    /// <summary>The words are a version, the rank, the size, the length of each text, and then four UTF-16 units each.</summary>
    public static Items Decode(StoredNumbers words, Place file, Budget budget)
    {
        if (words.Count < 2 || words[0] != 1 || words[1] > words.Count - 2)
            throw ObjectIndex.Damaged(file);
        int lengths = 2 + (int)words[1];
        long count = StoredMatrix.Product(Enumerable.Range(2, lengths - 2).Select(at => (long)words[at]));
        if (count < 0 || count > words.Count - lengths)
            throw ObjectIndex.Damaged(file);
        budget.Spend((Budget.NodeBytes * (double)count) + (8.0 * words.Count), file, "a text");

        var texts = new List<Value>();
        for (long unit = 4 * (lengths + count); texts.Count < count;)
        {
            double length = words.Bits(lengths + texts.Count) == Missing ? 0 : words[lengths + texts.Count];
            if (length < 0 || unit + length > 4.0 * words.Count)
                throw ObjectIndex.Damaged(file);
            var text = new char[(int)length];
            for (int at = 0; at < text.Length; at++, unit++)
                text[at] = (char)(words.Bits((int)(unit / 4)) >> (16 * (int)(unit % 4)));
            texts.Add(new Words(new(text)));
        }

        return new(texts);
    }
}
