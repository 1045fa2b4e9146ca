using System.Text;

namespace Gainsmith.Formats.Tests.Files;

public sealed class TextFileTests : Inputs
{
    internal const string TypedJson = """
        // typed
        { a: '[-1 2.5 0; 0 −3 4; 5 0 -6.25]', /* rows
          */ "B": [[+1, 0.], ["-2", 3], [0, 1e0],], "name": "Gr\u00f6ße",
          "Q": [1.5, 2, .25], "structure": [[true, false, true], [0, 1, 1]], "feedback": "Negative", }
        """;

    internal const string Yaml = """
        ---
        _shared: &shared {feedback: negative, Q: 7}
        <<: *shared
        name: Größe
        A: |
          -1 2.5 0
          0 -3 4
          5 0 -6.25
        B:
          - [1, 0]
          - - -2
            - 3
          - [0, 1]
        Q: [1.5, 2, 25e-2]  # the diagonal
        structure: [[true, 0, 1], [0, 1, 1]]
        """;

    internal const string Script = """
        % Größe
        clear -all; clc
        name = 'Größe'; n = 3; c = 2.5;
        A = [-1 c 0
              0, -n, ...
              4; 5 0 -6.25];
        B = [1 -2 0; 0 3 1]';
        Q = diag([1.5 2 1/4]);
        structure = ones(2, n); structure(1, 2) = 0; structure(end, 1) = false;
        feedback = "negative";
        for k = 1:3, plot(k); end
        """;

    public static TheoryData<string, string> Savings => [..
        from file in (string[])["p.json", "p.yaml", "p.m", "json", "yaml", "m"]
        from encoding in (string[])["utf-8", "utf-16", "utf-16BE", "utf-32", "latin1"]
        select (file, encoding)];

    [Theory]
    [MemberData(nameof(Savings))]
    public void Text_reads_alike_in_any_encoding_with_any_line_end_and_without_an_extension(string file, string encodingName)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        string text = (file.EndsWith("json", StringComparison.Ordinal) ? TypedJson : file.EndsWith('m') ? Script : Yaml).Replace('−', encodingName == "latin1" ? '-' : '−');
        foreach (string lineEnd in (string[])["\n", "\r\n", "\r"])
        {
            foreach (byte[] mark in (byte[][])[[], encoding.GetPreamble()])
            {
                var problem = Read(Save(file, [.. mark, .. encoding.GetBytes(text.ReplaceLineEndings(lineEnd))]));
                AssertIsPlant(problem);
                Assert.Equal("Größe", problem.Name);
            }
        }

        Assert.Equal(encodingName == "latin1", Notices.Any(notice => notice.Contains("not UTF-8", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("p.json", "{\"A\": 1\n\"B\": 2}", "line 2: expected ',' or '}', but found '\"B\": 2}'")]
    [InlineData("p.json", "{\"A\": [1, 2", "but the file ends")]
    [InlineData("p.json", "{\"A\": 1, \"B\": 1} {}", "expected the end of the file")]
    [InlineData("p.json", "{“A”: 1}", "typographic quotes")]
    [InlineData("p.json", "[1, 2]", "this is one matrix")]
    [InlineData("p.json", " \n", "the file is empty")]
    [InlineData("p.json", "{\"B\": 1}", "A is missing")]
    [InlineData("p.json", "{\"A\": [[1, 2]], \"B\": 1}", "A is 1×2, but must be square")]
    [InlineData("p.yaml", "A: 1\nB: [1\nC: 2", "not valid YAML")]
    [InlineData("p.yaml", "A: 1\nB: 1\nB: 2", "B is given twice")]
    [InlineData("p.yaml", "A: 1\nB: 1\n---\nA: 2", "second YAML document")]
    [InlineData("p.yaml", "A: !!python/object/apply:os.getcwd []", "has the tag")]
    [InlineData("p.yaml", "A: &a [*a]", "no finished anchor")]
    [InlineData("p.yaml", "A: 1\nB: 1\nR: 0,5", "line 3: R is '0,5', where a comma may be a decimal comma")]
    public void Broken_text_is_refused_with_its_cause(string file, string text, string expected) =>
        Assert.Contains(expected, Refusal(Save(file, text)));

    [Fact]
    public void Yaml_rows_without_commas_are_told_to_use_them() =>
        Assert.Contains("Put commas", Refusal(Save("p.yaml", "A:\n - [0 1]\n - [-2 -3]\nB: [0, 1]")));

    [Fact]
    public void A_workbook_is_told_to_be_saved_as_csv() => Assert.Contains("as CSV", Refusal(Save("Q.xlsx", "PK\u0003\u0004")));

    [Fact]
    public void A_MATLAB_matrix_needs_no_quotes_in_YAML() => Assert.Equal("1 2; 3 4", Show(Read(Save("p.yml", "A: [1 2; 3 4]\nB: [0 1]")).A));

    [Fact]
    public void A_YAML_name_stays_as_it_was_typed() => Assert.Equal("007", Read(Save("p.yml", "name: 007\nA: 1\nB: 1")).Name);
}
