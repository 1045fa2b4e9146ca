using Gainsmith.Formats.Binary;
using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Scripts;
using Gainsmith.Formats.Text;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Reading;

/// <summary>Lets the search for rival systems see into the files of a folder that are no matrices, such as the MAT file that these were exported from.</summary>
internal sealed class FolderNeighbours
{
    // What they decode to must not crowd out the problem.
    private readonly Budget _budget = new();

    public Mapping Open(Mapping folder) => folder with
    {
        Fields = [.. folder.Fields.Select(file => file with { Traces = [new StoredObject("file", new(file.Name, file.Place, () => Contents(file)))] })],
    };

    private Value Contents(Field file)
    {
        string path = file.Place.File!;
        string extension = Path.GetExtension(path).ToUpperInvariant();
        if (file.Peek() is not null || extension is not (".MAT" or ".NPZ" or ".NPY" or ".M" or ".JSON" or ".JSONC" or ".JSON5" or ".YAML" or ".YML" or ".TXT" or ".DAT"))
            return new Nothing();
        var bytes = InputFile.Read(path);
        if (bytes.AsSpan().StartsWith(NpyReader.Signature))
            return new Items([NpyReader.Glimpse(bytes, file.Name, file.Place, _budget)]);
        var reader = new DocumentReader(_budget, new());
        if (reader.ParseBinary(bytes, file.Place) is { } binary)
            return binary;
        try
        {
            var utf8 = TextDecoding.ToUtf8(bytes, file.Place, null);
            if (extension != ".M")
                return reader.ParseText(utf8, file.Place);

            // A script often loads the matrices beside it, so what it leaves unknown says nothing against them.
            return new Mapping([.. ScriptParser.Parse(TextDecoding.ToLines(utf8), file.Place, _budget).Variables.ToWorkspace().Fields.Where(variable => variable.Peek() is not null)]);
        }
        catch (InvalidProblemException) when (extension != ".MAT" || bytes.Count == 0)
        {
            // Notes, and the file that the output is just being sent to.
            return new Nothing();
        }
    }
}
