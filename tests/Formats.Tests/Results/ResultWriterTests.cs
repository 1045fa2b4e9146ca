using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using CsCheck;
using Gainsmith.Formats.Results;
using Gainsmith.Formats.Studies;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Tests.Results;

public sealed class ResultWriterTests
{
    [Fact]
    public void A_result_without_a_gain_still_has_every_field()
    {
        var json = Json(new JobRow(0, new Result { Name = "p", Status = Status.NotStabilized, GradientNorm = double.NaN })).AsObject();

        string[] absent = ["J", "K", "stateCost", "controlCost", "lowerBound", "spectralAbscissa", "gradientNorm", "hessianMinEigenvalue", "message"];
        Assert.All(absent, key => Assert.True(json.ContainsKey(key) && json[key] is null, key));
        Assert.All(["name", "feedback", "iterations", "starts", "minima", "seed", "solveSeconds"], key => Assert.NotNull(json[key]));
        Assert.Equal(1, (int)json["format"]!);
        Assert.Equal("notStabilized", (string?)json["status"]);
    }

    [Fact]
    public void Numbers_read_back_exactly() => Gen.Long.Select(BitConverter.Int64BitsToDouble).Where(double.IsFinite).Sample(value =>
    {
        var row = new JobRow(0, new Result { Name = "p", J = value, K = Matrix<double>.Build.Dense(1, 1, value) });
        Assert.Equal(value, (double)Json(row)["K"]![0]![0]!);
        Assert.Equal(value, double.Parse(Csv([(1, 1)], row)[1].Split(',')[2], CultureInfo.InvariantCulture));
    }, seed: "0000000000001", iter: 500, threads: 1);

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("+a", "'+a")]
    [InlineData("-3", "'-3")]
    [InlineData("@a", "'@a")]
    [InlineData("'a", "''a")]
    [InlineData(" =a", "' =a")]
    [InlineData("a;=1", "\"a;=1\"")]
    [InlineData("a\",b", "\"a\"\",b\"")]
    [InlineData("Süd-2", "Süd-2")]
    public void A_name_stays_text_in_a_spreadsheet(string name, string cell) =>
        Assert.StartsWith(cell + ",converged,-1,", Csv([(1, 1)], new JobRow(0, new Result { Name = name, J = -1 }))[1], StringComparison.Ordinal);

    [Fact]
    public void Gains_of_different_sizes_share_the_columns_of_their_entries()
    {
        static JobRow Row(int rows, int columns) => new(0, new Result { K = Matrix<double>.Build.Dense(rows, columns, (i, j) => (10 * i) + j + 11) });

        string[] lines = Csv([(1, 2), (2, 1)], Row(1, 2), Row(2, 1));

        Assert.EndsWith("\"K[1,1]\",\"K[1,2]\",\"K[2,1]\",message", lines[0], StringComparison.Ordinal);
        Assert.EndsWith(",11,12,,", lines[1], StringComparison.Ordinal);
        Assert.EndsWith(",11,,21,", lines[2], StringComparison.Ordinal);
    }

    private static JsonNode Json(JobRow row)
    {
        using var stream = new MemoryStream();
        using (var writer = new Utf8JsonWriter(stream))
            ResultJson.Write(writer, row);
        return JsonNode.Parse(stream.ToArray())!;
    }

    private static string[] Csv((int Inputs, int States)[] sizes, params JobRow[] rows)
    {
        var build = Matrix<double>.Build;
        var entries = sizes.Select(size => new JobEntry("p", null, new Problem { A = build.Dense(size.States, size.States), B = build.Dense(size.States, size.Inputs) }));
        using var stream = new MemoryStream();
        using (var csv = StudyView.Of(new Job(JobKind.Solve, [.. entries], new())).OpenCsv(stream))
            Array.ForEach(rows, csv.Write);
        return Encoding.UTF8.GetString(stream.ToArray()).Split("\r\n");
    }
}
