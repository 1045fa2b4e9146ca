namespace Gainsmith.Formats.Tests.Files;

public sealed class MatrixMarketTests : Inputs
{
    private const string Banner = "%%MatrixMarket matrix ";
    private const string Square = Banner + "coordinate real general\n3 3 1\n1 2 5";
    private const string Column = Banner + "array real general\n3 1\n1\n2\n3";

    [Theory]
    [InlineData("coordinate real general\n% note\n\n3 3 3\n1 2 1.5\n 3\t1 -2e0\n1 2 1", "0 2.5 0; 0 0 0; -2 0 0")]
    [InlineData("coordinate integer symmetric\r\n3 3 2\r\n1 1 4\r\n3 2 7\r\n", "4 0 0; 0 0 7; 0 7 0")]
    [InlineData("Coordinate Real Skew-Symmetric\n3 3 1\n2 1 3", "0 -3 0; 3 0 0; 0 0 0")]
    [InlineData("coordinate pattern symmetric\n3 3 2\n2 2\n3 1", "0 0 1; 0 1 0; 1 0 0")]
    [InlineData("array real general\n3 3\n1\n2\n3\n4\n5\n6\n7\n8\n9", "1 4 7; 2 5 8; 3 6 9")]
    [InlineData("array real symmetric\n3 3\n1\n2\n3\n4\n5\n6", "1 2 3; 2 4 5; 3 5 6")]
    [InlineData("array integer skew-symmetric\n3 3\n1\n2\n3", "0 -1 -2; 1 0 -3; 2 3 0")]
    public void Each_layout_gives_its_matrix(string text, string expected) => Assert.Equal(expected, Show(Read(Holding(Banner + text)).A));

    [Theory]
    [InlineData("coordinate complex general\n3 3 1\n1 1 1 2", "line 1: A is complex")]
    [InlineData("coordinate real general\n3 3 2\n1 1 1", "declares 2 entries, but has only 1")]
    [InlineData("coordinate real general\n3 3 1\n1 1 1\n2 2 1", "line 4: A has more than the 1 entries")]
    [InlineData("coordinate real general\n3 3 1\n0 1 1", "line 3: A has an entry in row 0")]
    [InlineData("coordinate real general\n3 3 1\n1 1 1,5", "'1,5', which is not a number")]
    [InlineData("coordinate real symmetric\n3 3 2\n2 1 1\n1 2 1", "both sides of its diagonal")]
    [InlineData("coordinate real skew-symmetric\n3 3 1\n2 2 1", "an entry on its diagonal")]
    [InlineData("array real symmetric\n3 2\n1", "must be square")]
    [InlineData("coordinate real general\n279841 279841 0", "Only a sparse A or E may have up to 200,000")]
    [InlineData("array real general\n5000 5000\n1", "the file is too short")]
    public void A_faulty_file_is_refused_with_its_cause(string text, string expected) => Assert.Contains(expected, Refusal(Holding(Banner + text)));

    [Fact]
    public void Positions_without_a_banner_do_not_pass_for_entries() => Assert.Contains("must start with a line like", Refusal(Holding("3 3 2\n1 1 1\n2 2 1")));

    [Theory]
    [InlineData("rail.#")]
    [InlineData("rail_1357_c60.#")]
    [InlineData("rail_#.mtx")]
    [InlineData("rail.v2.#.mtx")]
    public void Files_that_are_named_after_their_model_are_its_plant(string pattern)
    {
        Save(pattern.Replace('#', 'A'), Square);
        Save(pattern.Replace('#', 'B'), Column);
        Save(pattern.Replace('#', 'E'), Banner + "coordinate pattern general\n3 3 3\n1 1\n2 3\n3 2");
        Save(pattern.Replace("#", "B.names", StringComparison.Ordinal), "heat");
        Save("R.txt", "2");
        var problem = Read(Folder);
        Assert.Equal(["0 5 0; 0 0 0; 0 0 0", "1; 2; 3", "1 0 0; 0 0 1; 0 1 0", "2"], new[] { problem.A, problem.B, problem.E, problem.R }.Select(Show));
    }

    [Fact]
    public void Of_two_models_the_user_picks_one()
    {
        Save("iss.A", Square);
        Save("iss.B", Column);
        Save("rail.A", Square);
        Save("rail.B", Column);
        Save("rail.C.gz", "packed");
        Assert.Null(Read(Folder, Flags.MapIn(Refusal(Folder))).C);
        Assert.Contains("rail.C.gz: in a folder, a matrix must be saved as", Refusal(Folder, Flags.Map("plant=rail")));
    }

    [Fact]
    public void One_file_alone_points_to_its_folder() => Assert.Contains("name their folder", Refusal(Save("rail.A", Square)));

    private string Holding(string a)
    {
        Save("A.mtx", a);
        Save("B.mtx", Column);
        return Folder;
    }
}
