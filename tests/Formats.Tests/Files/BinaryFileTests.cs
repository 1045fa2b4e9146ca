namespace Gainsmith.Formats.Tests.Files;

public sealed class BinaryFileTests : Inputs
{
    public static TheoryData<string> Named(string pattern) => [.. Directory.GetFiles(Samples, pattern).Select(path => Path.GetFileName(path)).Order()];

    [Theory]
    [MemberData(nameof(Named), "plant*")]
    public void Every_way_to_save_a_workspace_gives_the_same_problem(string sample) => AssertIsPlant(Read(Path.Combine(Samples, sample)));

    [Theory]
    [MemberData(nameof(Named), "models*")]
    public void A_struct_array_is_a_list_of_models(string sample)
    {
        var problem = Read(Path.Combine(Samples, sample));
        AssertIsPlant(problem);
        Assert.Equal(["light", "heavy"], problem.Models.Select(model => model.Name));
        Assert.Equal("2 0; -4 6; 0 2", Show(problem.Models[1].B));
    }

    [Theory]
    [InlineData("plant-v7.mat", "not used: notes, t, z")]
    [InlineData("plant-text.mat", "not used: f, notes, t, z")]
    [InlineData("plant-compressed.npz", "not used: log")]
    public void Other_variables_are_only_listed(string sample, string expected)
    {
        Read(Path.Combine(Samples, sample));
        Assert.EndsWith(expected, Assert.Single(Notices));
    }

    [Theory]
    [InlineData("complex.mat", "A[2,3] is complex")]
    [InlineData("pickle.npz", "A holds pickled Python objects, which are never loaded")]
    [InlineData("object.mat", "[A,B,C,D,Ts] = ssdata(sys);")]
    public void What_is_no_real_matrix_is_refused_with_the_way_out(string sample, string expected) =>
        Assert.Contains(expected, Refusal(Path.Combine(Samples, sample)));

    [Fact]
    public void A_changed_number_in_an_archive_fails_its_checksum()
    {
        byte[] bytes = File.ReadAllBytes(Path.Combine(Samples, "plant.npz"));
        bytes[bytes.AsSpan().IndexOf("NUMPY"u8) + 130] ^= 1;
        Assert.Contains("checksum", Refusal(Save("p.npz", bytes)));
    }
}
