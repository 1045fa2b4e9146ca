using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Tests.Files;

public sealed class LimitTests : Inputs
{
    private const string States = "past the limit of 5,000 states";
    private const string Data = "past the limit of 1 GB|fit in this machine's memory";
    private const string Depth = "past the limit of 32 levels";

    private static readonly Dictionary<string, (string Text, string Limit)> Cases = new()
    {
        ["wide.json"] = ($"{{\"A\": [[{Repeat("0,", 5001)}", States),
        ["wide.yaml"] = ($"A: [[{Repeat("0, ", 5001)}]]", States),
        ["wide.m"] = ($"A = [{Repeat("0 ", 5001)}];", States),
        ["zeros.m"] = ("A = zeros(1e5); B = 1;", States),
        ["outer.m"] = ("A = ones(1e5, 1) * ones(1, 1e5); B = 1;", States),
        ["product.m"] = ("A = ones(900) * ones(900); B = 1;", "computes too much"),
        ["sines.m"] = ($"A = ones(2000); {Repeat("A = tan(sin(-A)); ", 20)} B = 1;", "computes too much"),
        ["exponential.m"] = ("A = exp(ones(3600)); B = 1;", "computes too much"),
        ["powers.m"] = ("A = ones(3600) .^ 1.5; B = 1;", "computes too much"),
        ["signs.m"] = ($"A = ones(5000); {Repeat("A = abs(-A); ", 20)} B = 1;", "computes too much"),
        ["steps.m"] = ($"x = ones(2500, 5000); {Repeat("y = [x; x]; y = eye(5000) + 1; ", 3)} A = ones(5000); B = 1;", Data),
        ["range.m"] = ("A = 1; B = 1:1e12;", Data),
        ["index.m"] = ("A = 1; B = 1; B(1e9) = 1;", Data),
        ["string.json"] = ("{\"A\": \"eye(5001)\", \"B\": 1}", States),
        ["declared.mat"] = ("# name: A\n# type: diagonal matrix\n# rows: 90000\n# columns: 90000\n1\n", States),
        ["inputs.mat"] = ("# name: A\n# type: scalar\n1\n# name: B\n# type: sparse matrix\n# nnz: 0\n# rows: 1\n# columns: 90000000\n", "past the limit of 200,000 rows or columns"),
        ["models.json"] = ($"{{\"A\": 1, \"B\": 1, \"R\": 2, \"models\": [{Repeat($"{{\"B\": \"ones(1, 5000)\"}},", 6)}]}}", Data),
        ["aliases.yaml"] = ("_0: &a0 [1, 2]\n" + string.Concat(Enumerable.Range(1, 20).Select(k => $"_{k}: &a{k} [{Repeat($"*a{k - 1}, ", 9)}]\n")), Data),
        ["chain.yaml"] = ("_0: &a0 [1]\n" + string.Concat(Enumerable.Range(1, 40).Select(k => $"_{k}: &a{k} [*a{k - 1}]\n")), Depth),
        ["deep.json"] = (Repeat("[", 100_000), Depth),
        ["deep.yaml"] = (Repeat("- ", 100_000), Depth),
        ["deep.m"] = ($"A = {Repeat("(", 100_000)}1{Repeat(")", 100_000)};", Depth),
        ["deep.mat"] = (Repeat("# name: c\n# type: cell\n# rows: 1\n# columns: 1\n", 1000), Depth),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Text_past_a_limit_is_refused_before_the_allocation(string name) => AssertRefusedCheaply(Save(name, Cases[name].Text), Cases[name].Limit);

    [Theory]
    [InlineData("huge-sparse.mat")]
    [InlineData("huge-v73.mat")]
    [InlineData("huge.npz")]
    public void A_small_file_that_declares_a_huge_plant_is_refused_before_the_allocation(string sample) => AssertRefusedCheaply(Path.Combine(Samples, sample), States);

    [Fact]
    public void A_file_past_the_limit_is_refused_unread()
    {
        using (var file = File.Create(Save("big.json", "")))
            file.SetLength(Limits.DecodedBytes + 1);
        AssertRefusedCheaply(Path.Combine(Folder, "big.json"), Data);
    }

    [Fact]
    public void A_folder_with_too_many_states_is_refused_from_the_start_of_one_file()
    {
        Save("A.csv", Repeat(Repeat("0.5,", 5001) + "\n", 1000));
        AssertRefusedCheaply(Folder, States);
    }

    [Fact]
    public void A_table_with_too_many_units_is_refused() => Assert.Contains("past the limit of 1,000,000 rows", Assert.Throws<InvalidProblemException>(
        () => UnitsTable.Read(Save("units.csv", "name\n" + Repeat("u\n", Limits.Points + 1)), FromJson(Plant))).Message);

    private static string Repeat(string text, int count) => string.Concat(Enumerable.Repeat(text, count));

    private void AssertRefusedCheaply(string path, string limit)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Matches(limit, Refusal(path));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 32 << 20);
    }
}
