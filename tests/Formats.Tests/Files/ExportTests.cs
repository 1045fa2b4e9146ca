using System.Text;
using System.Text.Json;
using CsCheck;
using Gainsmith.Formats.Results;
using Gainsmith.Formats.Studies;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Tests.Files;

public sealed class ExportTests : Inputs
{
    // It would end a string or a comment, in MATLAB or in C, if it were not escaped.
    private const string Awkward = "Süd'; K = 0; % \" */ ??/ \\";

    private static readonly Result First = new()
    {
        Name = Awkward,
        J = 12.5,
        Feedback = Feedback.Negative,
        K = Matrix<double>.Build.DenseOfArray(new[,] { { 1.0 / 3, -2, 0 }, { 1e-300, 5, 6e21 } }),
    };

    private static readonly Result[] Several = [First, new() { Name = "line\nbreak", Status = Status.Infeasible }, First with { Name = "third", K = Matrix<double>.Build.Dense(1, 1, 7) }];

    public static TheoryData<string> Extensions => [".mat", ".npz", ".m", ".h", ".csv", ".jsonl"];

    /// <summary>A file of results, as --out writes it.</summary>
    internal static byte[] Written(string extension, IReadOnlyList<Result> results)
    {
        using var stream = new MemoryStream();
        var rows = results.Select((result, k) => new JobRow(k, result)).ToList();
        if (GainExport.Handles(extension))
        {
            GainExport.Write(stream, extension, results);
        }
        else if (extension == ".csv")
        {
            using var csv = StudyView.Of(Fleet(results)).OpenCsv(stream);
            rows.ForEach(csv.Write);
        }
        else
        {
            foreach (var row in rows)
            {
                using (var json = new Utf8JsonWriter(stream))
                    ResultJson.Write(json, row);
                stream.WriteByte((byte)'\n');
            }
        }

        return stream.ToArray();
    }

    internal static byte[] Example(string extension) => Written(extension, Several);

    [Theory]
    [MemberData(nameof(Extensions))]
    public void Every_format_gives_back_each_gain_exactly_in_the_sign_of_the_problem(string extension)
    {
        var entry = Gen.OneOf(Gen.Double[-1e4, 1e4], Gen.Double.Where(double.IsFinite), Gen.Int[-9999, 9999].Select(thousandths => thousandths / 1000.0));
        var gain = Gen.Select(Gen.Int[1, 4], Gen.Int[1, 4]).SelectMany((m, q) => entry.Array[m * q].Select(entries => Matrix<double>.Build.Dense(m, q, entries)));
        var result = Gen.Select(Gen.String[Gen.Char["aZ=+-@'\",;%\\?/* ü名"], 0, 6], gain, Gen.Enum<Feedback>(), (name, k, sign) => new Result { Name = name, K = k, Feedback = sign, J = 1 });
        foreach (var drawn in Draws(result.List[1, 4], 40))
        {
            var results = drawn.Select((one, k) => one with { Name = $"{one.Name}{k}".Trim() }).ToList();
            string path = Save("out" + extension, Written(extension, results));
            var fleet = Fleet(results);
            foreach (var (written, before, after) in results.Zip(fleet.Entries, PreviousResults.Apply(fleet, path, Notices.Add).Entries))
            {
                string expected = Show(written.Feedback == Feedback.Positive ? written.K : -written.K!);
                Assert.Equal(expected, Show(GainFiles.Read(path, before.Problem!, new())));
                Assert.Equal(expected, Show(after.Problem!.K0));
            }
        }

        Assert.Empty(Notices);
    }

    [Theory]
    [MemberData(nameof(Extensions))]
    public void Earlier_results_replace_K0_only_where_they_have_a_gain_that_fits(string extension)
    {
        CellValue[] own = [new(new("K0", 0, 0), 9), new(new("A", 0, 0), 8)];
        var fleet = new Job(JobKind.Fleet, [new("base", null, FromJson(Plant))], new()) { Units = [new(Awkward, own), new("new", own), new("third", own)] };
        var units = PreviousResults.Apply(fleet, Save("out" + extension, Example(extension)), Notices.Add).Units;
        Assert.Equal([8, 1.0 / 3, 1e-300, -2, 5, 0, 6e21], units[0].Changes.Select(change => change.Value));
        Assert.Equal(own, units[1].Changes);
        Assert.Contains("no gain for new", Assert.Single(Notices));
        Assert.Contains("K is 1×1, but the plant needs 2×3", units[2].Error);
    }

    [Theory]
    [InlineData("k.csv", "1,2,3\n4,5,6", "1 2 3; 4 5 6")]
    [InlineData("k.json", "[[1, 2, 3], [4, 5, 6]]", "1 2 3; 4 5 6")]
    [InlineData("k.txt", "[1 2 3; 4 5 6]", "1 2 3; 4 5 6")]
    [InlineData("k.m", "k = 3; K0 = [1 2 3; 4 5 6];", "1 2 3; 4 5 6")]
    [InlineData("k.yaml", "A: 1\nK0: 1 2 3; 4 5 6", "-1 -2 -3; -4 -5 -6")]
    [InlineData("k.json", "[{\"name\": \"other\", \"K\": null}, {\"name\": \"problem\", \"K\": \"ones(2, 3)\", \"feedback\": \"positive\"}]", "-1 -1 -1; -1 -1 -1")]
    public void A_gain_has_the_sign_of_the_problem_unless_its_file_has_one(string file, string text, string expected) =>
        Assert.Equal(expected, Show(GainFiles.Read(Save(file, text), FromJson(Plant), new())));

    [Theory]
    [InlineData("{\"gain\": 1}", "there is no K or K0, only gain")]
    [InlineData("{\"K\": null}", "this result has no gain")]
    [InlineData("[[1, 2], [3, 4], [5, 6]]", "K is 3×2, but the plant needs 2×3")]
    [InlineData("{\"name\": \"a\", \"K\": 1}\n{\"name\": \"b\", \"K\": 1}", "0 of them have the name 'problem'")]
    public void A_file_without_the_gain_is_refused(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<InvalidProblemException>(() => GainFiles.Read(Save("k.json", text), FromJson(Plant), new())).Message);

    [Theory]
    [InlineData(".mat", "load one.mat", "load several.mat")]
    [InlineData(".m", "one", "several")]
    public void Octave_loads_what_we_write(string extension, string loadOne, string loadSeveral)
    {
        SaveBoth(extension);
        Save("name.txt", Awkward);
        Assert.Equal("loaded", Programs.Run("octave", Folder, "--quiet", "--eval", $$"""
            gain = [1/3 -2 0; 1e-300 5 6e21];
            {{loadOne}}; assert(K, gain); assert(J, 12.5); assert(feedback, 'negative'); assert(name, fileread('name.txt'));
            {{loadSeveral}}; assert(K, {gain, [], 7}); assert(J, [12.5 NaN 12.5]); assert(status{2}, 'infeasible');
            assert(point, [1 2; 1 2; 1 2]); assert(pointLabels, {'R', 'Q[2,2]'});
            disp('loaded')
            """));
    }

    [Fact]
    public void NumPy_and_SciPy_load_what_we_write()
    {
        SaveBoth(".npz");
        SaveBoth(".mat");
        Assert.Equal("loaded", Programs.RunPython(Folder, $$"""
            import numpy as np, scipy.io
            gain = [[1/3, -2, 0], [1e-300, 5, 6e21]]
            for one in np.load("one.npz"), scipy.io.loadmat("one.mat"):
                assert one["K"].tolist() == gain and one["J"] == 12.5 and one["feedback"] == "negative" and one["name"] == {{JsonSerializer.Serialize(Awkward)}}
            several = np.load("several.npz")
            assert several["K"][0].tolist() == gain and np.isnan(several["K"][1]).all() and several["K"][2, 0, 0] == 7
            assert several["name"][1] == "line\nbreak" and several["J"].shape == (3,) and several["point"].tolist() == [[1, 2]] * 3
            print("loaded")
            """));
    }

    [Fact]
    public void A_header_is_read_back_with_blanks_at_the_ends_of_its_lines()
    {
        string file = Save("gains.h", Encoding.UTF8.GetString(Written(".h", Several)).Replace("\n", " \t\r\n"));
        var third = FromJson("""{"name": "third", "A": 1, "B": 1, "feedback": "negative"}""");
        Assert.Equal(7, GainFiles.Read(file, third, new())[0, 0]);
    }

    [Fact]
    public void The_header_compiles_and_holds_the_gain_its_sign_and_the_name_as_text()
    {
        Save("gains.h", Example(".h"));
        Save("main.c", """
            #include <stdio.h>
            #include "gains.h"
            #include "gains.h"
            int main(void) {
                puts(GAINSMITH_S_D_K_0_NAME);
                return !(GAINSMITH_S_D_K_0_SIGN * gainsmith_s_d_k_0_K[0][0] == -1.0 / 3 && gainsmith_s_d_k_0_K[1][2] == 6e21 && gainsmith_third_K[0][0] == 7);
            }
            """);
        Programs.Run("cc", Folder, "-std=c89", "-pedantic", "-Wall", "-Werror", "main.c", "-o", "main");
        Assert.Equal(Awkward, Programs.Run(Path.Combine(Folder, "main"), Folder));
    }

    /// <summary>A problem for each result that its gain fits.</summary>
    private static Job Fleet(IEnumerable<Result> results) => new(JobKind.Fleet, [.. results.Select(result => new JobEntry(result.Name, null, new Problem
    {
        Name = result.Name,
        A = Matrix<double>.Build.Dense(result.K?.ColumnCount ?? 1, result.K?.ColumnCount ?? 1),
        B = Matrix<double>.Build.Dense(result.K?.ColumnCount ?? 1, result.K?.RowCount ?? 1),
    }))], new());

    private void SaveBoth(string extension)
    {
        Save("one" + extension, Written(extension, [First]));
        using var several = File.Create(Path.Combine(Folder, "several" + extension));
        GainExport.Write(several, extension, Several, [.. Several.Select(_ => new AxisValue[] { new("R", 1), new("Q[2,2]", 2) })]);
    }
}
