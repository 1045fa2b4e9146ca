using System.Text;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Tests.Files;

public sealed class UnitsTableTests : Inputs
{
    [Theory]
    [InlineData("name,\"A[2,1]\",\"K0[1,3]\"\nSüd,1.125,-1200.5\nspare,,2\n")]
    [InlineData("name,A[2,1],K0[1,3]\nSüd,1.125,-1200.5\nspare,,2")]
    [InlineData("Name; a(2,1) ;k0( 1, 3 );\r\nSüd;1,125;-1.200,5;\r\n;;;\r\n\r\nspare;;2;\r\n")]
    [InlineData("NAME\tA[2,1]\tK0[1,3]\t_site\nSüd\t1,125\t−1200,5\t12\" pipe\nspare\t\t2")]
    [InlineData("\"Fleet, by name\n,,\nname,A(2,1),K0(1,3)\n Süd ,\"1,125\",\"-1200,5\"\n# retired\nspare,,2")]
    [InlineData(",\"A[2,1]\",name,\"K0[1,3]\"\n0,1.125,Süd,\"-1,200.5\"\n1,,spare,2")]
    public void A_table_reads_alike_however_it_was_saved(string text)
    {
        foreach (var encoding in (Encoding[])[Encoding.UTF8, Encoding.Unicode])
        {
            var units = UnitsTable.Read(Save("units.csv", [.. encoding.GetPreamble(), .. encoding.GetBytes(text)]), FromJson(Plant));
            Assert.Equal(["Süd", "spare"], units.Select(unit => unit.Error ?? unit.Name));
            Assert.Equal([new(new("A", 1, 0), 1.125), new(new("K0", 0, 2), -1200.5)], units[0].Changes);
            Assert.Equal([new CellValue(new("K0", 0, 2), 2)], units[1].Changes);
        }
    }

    [Theory]
    [InlineData("name,A[2,1],site,B[1,1]\n,1/s,,1\na,1,north hall,2\nb,3,,4\nTotal,4,2,6")]
    [InlineData("name,A[2,1],site,B[1,1]\n,1/s,,1\na,1,north hall,2\nb,3,,4\nAverage,2,,3")]
    [InlineData("name;A[2,1];Remarks;B[1,1]\n[-];[1/s²];;[m/s]\na;1;new motor;2\nb;3;2019;4\nSumme:;4;;6")]
    public void Remarks_physical_units_and_totals_are_passed_over_with_a_notice(string text)
    {
        var units = UnitsTable.Read(Save("units.csv", text), FromJson(Plant), Notices.Add);

        Assert.Equal(["a", "b"], units.Select(unit => unit.Error ?? unit.Name));
        Assert.Equal([3.0, 4], units[1].Changes.Select(change => change.Value));
        Assert.Collection(
            Notices,
            notice => Assert.Contains("line 1: passed over as remarks", notice),
            notice => Assert.Matches("line 2: .* physical units", notice),
            notice => Assert.Matches("line 5: .* totals", notice));
    }

    [Theory]
    [InlineData("bad,x,1", "line 2: A[2,1] is 'x', which is not a number")]
    [InlineData("bad,NaN,1", "not a finite number")]
    [InlineData("bad,1,5,2", "this row has 4 cells, but the header has 3")]
    [InlineData("bad,1,5,", "this row has 4 cells")]
    [InlineData("bad,\"1,500\",2", "may mark decimals or thousands")]
    [InlineData(",1,2", "this row has no name")]
    [InlineData("bad,kg,m", "which is not a number")]
    [InlineData("Measured in May: all", "looks like a remark")]
    public void A_bad_row_fails_its_unit_and_no_other(string row, string expected)
    {
        var units = UnitsTable.Read(Save("units.csv", $"name,A[2,1],B[1,1]\n{row}\ngood,1,2"), FromJson(Plant));
        Assert.Contains(expected, units[0].Error);
        Assert.Equal((null, 2), (units[1].Error, units[1].Changes.Count));
    }

    [Theory]
    [InlineData("name,A[2,1]\na,1\nb,2\na,3", "line 4: the name 'a' is already that of line 2")]
    [InlineData("name,mass\na,1", "the column 'mass'")]
    [InlineData("name,mass\na,12 kg\nb,unknown", "the column 'mass'")]
    [InlineData("name,mass,length\na,1,2", "the column 'length'")]
    [InlineData("name,notes\na,1\nb,2", "the column 'notes'")]
    [InlineData("name,feedback\na,negative", "the column 'feedback'")]
    [InlineData("name,F[1,1]\na,1", "the column 'F[1,1]'")]
    [InlineData("name,B[1,3]\na,1", "'B[1,3]' lies outside B, which is 3×2")]
    [InlineData("name,A[0,1]\na,1", "indices count from 1")]
    [InlineData("name,A[2,1],a(2,1)\na,1,2", "'a(2,1)' stands twice")]
    [InlineData("name,A[2,1]\n\"a,1\nb,2", "line 2: a cell starts with a quote")]
    [InlineData("unit,A[2,1]\na,1", "no row has a column called 'name'")]
    [InlineData("name,A[2,1]\n", "no units")]
    public void A_bad_table_is_refused_by_name(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<InvalidProblemException>(() => UnitsTable.Read(Save("units.csv", text), FromJson(Plant))).Message);
}
