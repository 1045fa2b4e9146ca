using Gainsmith.Formats.Binary;
using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Tables;
using Gainsmith.Formats.Text;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Reading;

/// <summary>A folder with one file per key: A.csv, B.txt, Q.npy.</summary>
internal sealed class MatrixFolder
{
    private static readonly string[] TextExtensions = [".csv", ".tsv", ".txt", ".dat", ".prn", ""];
    private static readonly string[] SheetExtensions = [".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".mat", ".json", ".npz", ".mtx"];

    private readonly Budget _budget;
    private readonly ReadOptions _options;
    private readonly List<string> _files;
    private readonly Lazy<TableStyle> _style;

    private MatrixFolder(string path, Budget budget, ReadOptions options)
    {
        (_budget, _options) = (budget, options);
        _files = InputFile.Guard(path, () => Directory.EnumerateFiles(path).Where(file => Path.GetFileName(file)[0] is not ('.' or '~')).Order(StringComparer.Ordinal).ToList());
        _style = new(StyleOfA);
    }

    public static Mapping Read(string path, Budget budget, ReadOptions options)
    {
        var folder = new MatrixFolder(path, budget, options);
        return new([.. folder._files.Select(folder.FieldOf)]) { IsWorkspace = true };
    }

    private static string Extension(string file) => Path.GetExtension(file).ToLowerInvariant();

    private static string Stem(string file) => Path.GetFileNameWithoutExtension(file);

    private static bool IsReadable(string file) => TextExtensions.Contains(Extension(file)) || Extension(file) == ".npy";

    private Field FieldOf(string file)
    {
        var place = new Place(file);
        if (IsReadable(file))
            return new(Stem(file), place, () => ReadFile(file));

        // Q.xlsx beside Q.csv is its source. Alone, it is a weight that must not be passed over.
        bool standsAlone = SheetExtensions.Contains(Extension(file)) && !_files.Any(other => IsReadable(other) && Stem(other) == Stem(file));
        return new(standsAlone ? Stem(file) : Path.GetFileName(file), place, () => throw place.Error("in a folder, a matrix must be saved as CSV, text or .npy."));
    }

    private string KeyOf(string file) =>
        KeyNames.Problem.Find(_options.Map.FirstOrDefault(pair => pair.Value.Equals(Stem(file), StringComparison.OrdinalIgnoreCase)).Key ?? Stem(file)) ?? Stem(file);

    private Value ReadFile(string file)
    {
        var place = new Place(file);
        if (Extension(file) == ".npy")
            return NpyReader.Read(InputFile.Read(file), Stem(file), place, _budget);
        var folderStyle = _style.Value;
        string text = InputFile.ReadText(file, _options.Notice);

        // Octave saves only the diagonal of eye(2), and a sparse matrix as positions.
        if (OctaveTextParser.Matches(text))
        {
            return new OctaveTextParser(text, place, _budget).Parse().Fields is [{ Value: Numbers or Words } only]
                ? only.Value
                : throw place.Error("in a folder, a file holds one matrix.");
        }
        string key = KeyOf(file);
        string word = text.Trim().Trim('"', ',', ';');
        if (Keys.All.Any(known => known is NamesKey && known.Name == key))
            return new Words(text);
        if (key is "name" or "feedback" or "objective" || word.StartsWith('[') || (word.Length > 0 && word.All(char.IsLetter)))
            return new Words(word);
        return new MatrixTable(text, key, place, folderStyle).Read(_budget);
    }

    /// <summary>Reads only the start of the file, so a huge plant is refused without reading the rest.</summary>
    private TableStyle StyleOfA()
    {
        if (_files.Find(file => KeyOf(file) == "A" && TextExtensions.Contains(Extension(file))) is not { } file)
            return default;
        var table = new MatrixTable(InputFile.ReadFirstLines(file), "A", new(file), default);
        return table.Width <= Limits.States ? new(table.HasDecimalCommas, table.HasNumberedColumns) : throw new Place(file).Error($"A {Budget.TooManyStates}");
    }
}
