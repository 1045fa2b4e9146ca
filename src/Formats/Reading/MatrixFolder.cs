using Gainsmith.Formats.Binary;
using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Tables;
using Gainsmith.Formats.Text;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Reading;

/// <summary>A folder with one file per key: A.csv, B.txt, Q.npy, E.mtx. Files such as rail.A and rail.B form a struct.</summary>
internal sealed class MatrixFolder
{
    private static readonly string[] TextExtensions = [".csv", ".tsv", ".txt", ".dat", ".prn", ".mtx", ".mm", ""];
    private static readonly string[] SheetExtensions = [".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".mat", ".json", ".npz", ".gz"];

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
        var models = folder._files.Select(folder.ModelOf).OfType<Field>().DistinctBy(model => model.Name).ToList();
        var single = folder._files.Where(file => !models.Any(model => KeyIn(model.Name, file) is not null));
        return new([.. single.Select(folder.FieldOf), .. models]) { IsWorkspace = true };
    }

    private static string Extension(string file) => Path.GetExtension(file).ToLowerInvariant();

    private static string Stem(string file) => Path.GetFileNameWithoutExtension(file);

    private static bool IsReadable(string file) => TextExtensions.Contains(Extension(file)) || Extension(file) == ".npy";

    /// <summary>The key of a file that belongs to a model: B for rail.B, rail_B.mtx or rail.B.mtx.</summary>
    private static string? KeyIn(string model, string file)
    {
        string name = Path.GetFileName(file);
        if (!name.StartsWith(model, StringComparison.Ordinal) || name[model.Length..] is not ['.' or '_' or '-', .. var rest])
            return null;
        string key = rest.Split('.')[0];
        bool isMatrix = (IsReadable(rest) && Stem(rest) == key) || SheetExtensions.Contains(Extension(rest));
        return isMatrix && KeyNames.Problem.Find(key) is not null ? key : null;
    }

    /// <summary>For a Matrix Market file that is named as the A of a model, the struct of that model's files.</summary>
    private Field? ModelOf(string file)
    {
        string name = Extension(file) is ".mtx" or ".mm" or ".txt" ? Stem(file) : Path.GetFileName(file);
        if (name is not [_, .., '.' or '_' or '-', 'A' or 'a'] || (Extension(file) is not (".mtx" or ".mm") && !IsMatrixMarket(file)))
            return null;
        string model = name[..^2];
        var members = _files.Select(member => (File: member, Key: KeyIn(model, member))).Where(member => member.Key is not null).ToList();
        bool IsSheet(string member) => SheetExtensions.Contains(Extension(member));
        members.RemoveAll(sheet => IsSheet(sheet.File) && members.Any(other => other.Key == sheet.Key && !IsSheet(other.File)));
        return new(model, new(file), new Mapping(
            [.. members.Select(member => new Field(member.Key!, new(member.File), () =>
                IsSheet(member.File) ? ReadSparse(member.File) : ReadFile(member.File, member.Key!)))]));
    }

    private static bool IsMatrixMarket(string file)
    {
        try
        {
            return MatrixMarket.Matches(InputFile.ReadFirstLines(file));
        }
        catch (InvalidProblemException)
        {
            // A library such as libplant.a is no text.
            return false;
        }
    }

    private static InvalidProblemException NotRead(string file) =>
        new Place(file).Error("in a folder, a matrix must be saved as CSV, text, Matrix Market or .npy, and unpacked. A sparse one may also come from scipy.sparse.save_npz.");

    private Field FieldOf(string file)
    {
        var place = new Place(file);
        if (IsReadable(file))
            return new(Stem(file), place, () => ReadFile(file, KeyOf(file)));

        // Q.xlsx beside Q.csv is its source. Alone, it is a weight that must not be passed over.
        string stem = Extension(file) == ".gz" ? Stem(Stem(file)) : Stem(file);
        bool standsAlone = SheetExtensions.Contains(Extension(file)) && !_files.Any(other => IsReadable(other) && Stem(other) == stem);
        return new(standsAlone ? stem : Path.GetFileName(file), place, () => ReadSparse(file));
    }

    private Numbers ReadSparse(string file) =>
        Extension(file) == ".npz" && InputFile.Read(file) is [(byte)'P', (byte)'K', ..] bytes
        && NpyReader.ReadArchive(bytes, new(file), _budget) is var parts && SciPySparse.Matches(parts)
            ? new SciPySparse(new(Stem(file), new(file), parts), parts, _budget).Read()
            : throw NotRead(file);

    private string KeyOf(string file) =>
        KeyNames.Problem.Find(_options.Map.FirstOrDefault(pair => pair.Value.Equals(Stem(file), StringComparison.OrdinalIgnoreCase)).Key ?? Stem(file)) ?? Stem(file);

    private Value ReadFile(string file, string key)
    {
        var place = new Place(file);
        if (Extension(file) == ".npy")
            return NpyReader.Read(InputFile.Read(file), Stem(file), place, _budget);
        var folderStyle = _style.Value;
        string text = InputFile.ReadText(file, _options.Notice);
        if (MatrixMarket.Matches(text))
            return MatrixMarket.Read(text, key, place, _budget);

        // Without its banner, its sizes and positions would pass for entries.
        if (Extension(file) is ".mtx" or ".mm" || !IsReadable(file))
            throw place.Error("a Matrix Market file must start with a line like '%%MatrixMarket matrix coordinate real general'.");

        // Octave saves only the diagonal of eye(2), and a sparse matrix as positions.
        if (OctaveTextParser.Matches(text))
        {
            return new OctaveTextParser(text, place, _budget).Parse().Fields is [{ Value: Numbers or Words } only]
                ? only.Value
                : throw place.Error("in a folder, a file holds one matrix.");
        }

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
        if (_files.Find(file => KeyOf(file) == "A" && TextExtensions.Contains(Extension(file))) is not { } file || IsMatrixMarket(file))
            return default;
        var table = new MatrixTable(InputFile.ReadFirstLines(file), "A", new(file), default);
        return table.Width <= Limits.States ? new(table.HasDecimalCommas, table.HasNumberedColumns) : throw new Place(file).Error($"A {Budget.TooManyStates}");
    }
}
