namespace Gainsmith.Formats.Tests.Files;

public sealed class DamagedHdf5Tests : Inputs
{
    /// <summary>The lengths of HDF5 lie at multiples of 4 bytes, so this turns each of them in turn into 400 million.</summary>
    [Fact]
    public void No_damaged_length_reserves_much_more_than_the_file_can_hold()
    {
        Slow.OnRequest();
        byte[] original = File.ReadAllBytes(Path.Combine(Samples, "plant-v73.mat"));
        for (int at = 512 + 3; at < original.Length; at += 4)
        {
            byte[] damaged = [.. original];
            damaged[at] = 0x18;
            string path = Save("p.mat", damaged);
            long before = GC.GetAllocatedBytesForCurrentThread();
            ProblemFiles.Read(path, new());
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            Assert.True(allocated < 32 << 20, $"Byte {at} took {allocated} bytes.");
        }
    }
}
