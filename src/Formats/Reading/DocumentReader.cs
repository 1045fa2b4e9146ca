using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Text;

namespace Gainsmith.Formats.Reading;

/// <summary>Tells the format of a file and parses it.</summary>
internal sealed class DocumentReader(Budget budget, Action<string>? notice)
{
    public Value Read(string path)
    {
        var place = InputFile.PlaceOf(path);
        return JsonParser.Parse(TextDecoding.ToUtf8(InputFile.Read(path), place, notice).Span, place, budget);
    }
}
