using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Gainsmith.Command.Tests;

/// <summary>Holds the source to the shape that docs/architecture.md describes. The compiler says what each name refers to.</summary>
public sealed class LayerTests
{
    private static readonly string Root = Path.GetFullPath(Path.Combine(AppContext.BaseDirectory, "../../../../../src"));
    private static readonly Lazy<Use[]> Uses = new(FindUses);

    private static readonly string[] NumericsLayers =
    [
        "Messages", "Dense", "Sparse", "Reduction", "Systems", "Goals", "Formulations", "Descent", "Starts", "Search", "Analysis",
        "Problems", "Results", "Structures", "Studies", "",
    ];

    [Fact]
    public void No_folders_use_each_other_even_by_way_of_others()
    {
        Slow.OnRequest();
        var edges = Uses.Value.Select(use => (From: FolderOf(use.File), To: FolderOf(use.Declaration))).Where(edge => edge.From != edge.To).ToHashSet();
        Assert.Contains(("Numerics/Search", "Numerics/Starts"), edges);

        // What is left after taking away the folders that use nothing, or that nothing uses, lies on a cycle.
        while (edges.RemoveWhere(edge => !edges.Any(next => next.From == edge.To) || !edges.Any(last => last.To == edge.From)) > 0)
            continue;
        Assert.Empty(edges);
    }

    [Fact]
    public void A_folder_of_Numerics_uses_only_those_above_it()
    {
        Slow.OnRequest();
        static int Layer(string file) => Array.IndexOf(NumericsLayers, FolderOf(file)["Numerics".Length..].TrimStart('/'));
        var uses = Array.FindAll(Uses.Value, use => use.File.StartsWith("Numerics/", StringComparison.Ordinal));
        Assert.DoesNotContain(uses, use => Layer(use.File) < 0 || Layer(use.Declaration) > Layer(use.File));
    }

    [Fact]
    public void At_most_five_files_know_the_kinds_of_job()
    {
        Slow.OnRequest();
        string[] kinds = ["JobKind", "SolveStudy", "SweepStudy", "FleetStudy", "PruneStudy"];
        string[] files = [.. Uses.Value.Where(use => kinds.Contains(use.Type) && !use.Declaration.Equals(use.File, StringComparison.Ordinal))
            .Select(use => use.File).Append("Numerics/Studies/Job.cs").Distinct()];
        Assert.True(files.Length is > 1 and <= 5, string.Join(", ", files));
    }

    [Fact]
    public void Nothing_reaches_into_a_library_by_name() => Assert.DoesNotContain(
        SourceFiles(), file => File.ReadAllText(file) is var text
            && (text.Contains("UnsafeAccessor", StringComparison.Ordinal) || text.Contains("NonPublic", StringComparison.Ordinal)));

    private static string FolderOf(string file) => file[..file.LastIndexOf('/')];

    private static IEnumerable<string> SourceFiles() => Directory.EnumerateFiles(Root, "*.cs", SearchOption.AllDirectories)
        .Where(file => !Path.GetRelativePath(Root, file).Split(Path.DirectorySeparatorChar).Any(part => part is "bin" or "obj"));

    private static Use[] FindUses()
    {
        string[] implicitUsings = ["System", "System.Collections.Generic", "System.IO", "System.Linq", "System.Threading",
            "System.Threading.Tasks", "Orleans", "Orleans.Hosting", "Orleans.Runtime"];
        SyntaxTree[] trees = [.. SourceFiles().Select(file =>
            CSharpSyntaxTree.ParseText(File.ReadAllText(file), path: Path.GetRelativePath(Root, file).Replace('\\', '/')))];
        var libraries = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(path => !Path.GetFileName(path).StartsWith("gainsmith", StringComparison.OrdinalIgnoreCase));
        var compilation = CSharpCompilation.Create(
            "all",
            [.. trees, CSharpSyntaxTree.ParseText(string.Concat(implicitUsings.Select(name => $"global using {name};")))],
            libraries.Select(path => MetadataReference.CreateFromFile(path)),
            new(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true));

        return [.. trees.SelectMany(tree =>
        {
            SemanticModel model = compilation.GetSemanticModel(tree);
            return from name in tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
                   let symbol = model.GetSymbolInfo(name).Symbol
                   where symbol is not (null or INamespaceSymbol)
                   from place in symbol.Locations
                   where place.IsInSource
                   select new Use(tree.FilePath, place.SourceTree!.FilePath, (symbol as INamedTypeSymbol ?? symbol.ContainingType)?.Name);
        }).Distinct()];
    }

    /// <summary>A file that names a type, or a member of it, and the file that declares that.</summary>
    private sealed record Use(string File, string Declaration, string? Type);
}
