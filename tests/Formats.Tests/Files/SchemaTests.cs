using System.Text.Json;
using System.Text.RegularExpressions;
using Gainsmith.Numerics;
using Json.Schema;

namespace Gainsmith.Formats.Tests.Files;

public sealed partial class SchemaTests : Inputs
{
    private static readonly string SchemaText = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "problem.schema.json"));
    private static readonly JsonSchema Schema = JsonSchema.FromText(SchemaText);

    public static TheoryData<string> Examples => [.. Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "examples"), "*.json").Order()];

    [Theory]
    [MemberData(nameof(Examples))]
    public void Every_example_meets_the_schema(string path) => Assert.True(Meets(File.ReadAllText(path)));

    [Theory]
    [InlineData("""{"A": 1}""")]
    [InlineData("""{"A": 1, "B": 1, "structur": 1}""")]
    [InlineData("""{"A": [[1, null], [0, 1]], "B": [0, 1]}""")]
    [InlineData("""{"A": 1, "B": 1, "feedback": "minus"}""")]
    [InlineData("""{"A": 1, "B": 1, "models": [{"K0": 1}]}""")]
    [InlineData("""{"A": 1, "B": 1, "constraints": [{"terms": [{"left": 1}]}]}""")]
    public void What_the_reader_refuses_fails_the_schema_too(string json)
    {
        Refusal(Save("p.json", json));
        Assert.False(Meets(json));
    }

    /// <summary>With GAINSMITH_WRITE_DOCS=1, this writes both anew.</summary>
    [Fact]
    public void The_schema_and_the_manual_say_what_the_table_of_keys_does()
    {
        string docs = Path.Combine(AppContext.BaseDirectory, "../../../../../docs");
        string schemaFile = Path.Combine(docs, "problem.schema.json"), manualFile = Path.Combine(docs, "problems.md");
        string schema = KeyDocuments.Schema(File.ReadAllText(schemaFile)), manual = KeyDocuments.Manual(File.ReadAllText(manualFile));
        if (Environment.GetEnvironmentVariable("GAINSMITH_WRITE_DOCS") == "1")
        {
            File.WriteAllText(schemaFile, schema);
            File.WriteAllText(manualFile, manual);
        }
        Assert.Equal(schema, File.ReadAllText(schemaFile));
        Assert.Equal(manual, File.ReadAllText(manualFile));
    }

    [Fact]
    public void The_template_solves_as_it_is_and_with_every_suggestion_taken()
    {
        string everything = Suggestion().Replace(ProblemFiles.Template, "\"");
        Assert.NotEmpty(FromJson(everything).Models);
        foreach (string json in (string[])[ProblemFiles.Template, everything])
        {
            Assert.True(Meets(json));
            Assert.Equal(Status.Converged, Solver.Solve(FromJson(json), new() { Starts = 2 }, null, TestContext.Current.CancellationToken).Status);
        }
    }

    private static bool Meets(string json) =>
        Schema.Evaluate(JsonElement.Parse(json, new JsonDocumentOptions { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true })).IsValid;

    [GeneratedRegex("// \"(?=\\w+\":)")]
    private static partial Regex Suggestion();
}
