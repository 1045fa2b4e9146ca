namespace Gainsmith.Formats.Tests.Files;

public sealed class FolderTests : Inputs
{
    private const string Plain = "0,1\n0,0";

    [Theory]
    [InlineData("1.5,-2\n1200,0\n")]
    [InlineData("\uFEFFsep=;\r\n1,5;-2\r\n\r\n1.200,0;0\r\n;\r\n")]
    [InlineData("1,5\t-2\n1 200\t0")]
    [InlineData("\"1,5\",\"-2\"\n\"1200\",\"0\"")]
    [InlineData("# saved\n 1.5e+00  -2.0e+00\n 1.2e+03 0")]
    [InlineData("1,5 -2\n1200 0")]
    [InlineData("1.5, −2,\n1200, 0,")]
    [InlineData(",0,1\n0,1.5,-2.0\n1,1200.0,0.0")]
    [InlineData("Outputs; as measured\n\n,x1,x2\npitch,1.5,-2\nrate,1200,0")]
    [InlineData(",,\n,1.5,-2\n,1200,0")]
    [InlineData("[1.5 -2; 1200 0]")]
    public void A_matrix_reads_alike_however_it_was_saved(string text) => Assert.Equal("1.5 -2; 1200 0", Show(Read(Holding(Plain, "0\n1", "C", text)).C));

    [Theory]
    [InlineData(Plain, "0,5\n1,5", "0 5; 1 5")]
    [InlineData(Plain, "0,05\n1,5", "0.05; 1.5")]
    [InlineData("0;1\n0;0", "0,5\n1,5", "0.5; 1.5")]
    [InlineData("0;1\n0;0", "0\n1,5", "0; 1.5")]
    [InlineData(Plain, "0,1\n1,0", "0 1; 1 0")]
    [InlineData("0,1\n0.0,1.0\n0.0,0.0", "0\n2\n3", "2; 3")]
    public void The_file_of_A_settles_commas_and_numbered_headings(string a, string b, string expected) => Assert.Equal(expected, Show(Read(Holding(a, b)).B));

    [Theory]
    [InlineData("1,2\n3", "line 2: C[2,2] is empty")]
    [InlineData("x1,x2\n1,\n3,", "line 2: C[1,2] is empty")]
    [InlineData("#N/A,#N/A\n1,2", "line 1: C[1,1] is '#N/A'")]
    [InlineData("(1+2j),(0+0j)\n1,2", "line 1: C[1,1] is '(1+2j)', which is complex")]
    [InlineData("1.500;2\n0;1", "may mark decimals or thousands")]
    [InlineData("0,1\n1.0,0.0", "may be column numbers or the first row of C")]
    [InlineData("\"1,2\n3,4", "quote")]
    public void What_can_be_read_two_ways_or_not_at_all_is_refused(string text, string expected) =>
        Assert.Contains(expected, Refusal(Holding(Plain, "0\n1", "C", text)));

    [Fact]
    public void Commas_between_columns_beside_a_file_with_decimal_commas_are_refused() =>
        Assert.Contains("may be one number or two", Refusal(Holding("0;1\n0;0", "1,0\n0,1")));

    [Fact]
    public void Empty_cells_are_the_free_entries_of_fixed() => Assert.Equal("NaN 0; NaN NaN", Show(Read(Holding(Plain, "1,0\n0,1", "fixed", ",0\n,")).Fixed));

    [Fact]
    public void A_weight_that_is_only_there_as_a_spreadsheet_is_not_passed_over()
    {
        Save("Q.xlsx", "PK");
        Assert.Contains("Q.xlsx: in a folder, a matrix must be saved as CSV", Refusal(Holding(Plain, "0\n1")));
        Assert.Equal("2 0; 0 2", Show(Read(Holding(Plain, "0\n1", "Q", "2")).Q));
    }

    [Theory]
    [InlineData("diagonal matrix\n# rows: 2\n# columns: 2\n1\n3", "1 0; 0 3")]
    [InlineData("sparse matrix\n# nnz: 2\n# rows: 2\n# columns: 2\n1 1 5\n2 2 7", "5 0; 0 7")]
    public void A_matrix_that_Octave_saved_keeps_its_shape(string text, string expected) => Assert.Equal(expected, Show(Read(Holding(Plain, $"# name: B\n# type: {text}\n")).B));

    [Theory]
    [InlineData("C.mtx.gz")]
    [InlineData("C.xlsm")]
    [InlineData("C.npz")]
    public void Outputs_in_a_format_that_is_not_read_are_not_passed_over(string name)
    {
        Save(name, "1,0");
        Assert.Contains($"{name}: in a folder, a matrix must be saved as CSV", Refusal(Holding(Plain, "0\n1")));
    }

    private string Holding(string a, string b, string key = "feedback", string text = "positive\n")
    {
        Save("A.csv", a);
        Save("B.txt", b);
        Save($"{key}.csv", text);
        return Folder;
    }
}
