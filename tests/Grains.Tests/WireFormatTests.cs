using System.Text;
using CsCheck;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Tests.Support;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Studies;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Grains.Tests;

public class WireFormatTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 5)]
    [InlineData(250, 400)]
    public void Matrix_reads_back_bit_for_bit(int rows, int columns)
    {
        var random = new Random(rows);
        var matrix = Matrix<double>.Build.Dense(rows, columns, (_, _) => BitConverter.Int64BitsToDouble(random.NextInt64(long.MinValue, long.MaxValue)));

        var read = WireFormat.ReadRecord<Problem>(WireFormat.WriteRecord(new Problem { A = matrix })).A!;

        Assert.Equal((rows, columns), (read.RowCount, read.ColumnCount));
        Assert.Equal(matrix.ToRowMajorArray().Select(BitConverter.DoubleToInt64Bits), read.ToRowMajorArray().Select(BitConverter.DoubleToInt64Bits));
    }

    [Fact]
    public void Number_reads_back_bit_for_bit() => Gen.OneOf(Gen.Double, Gen.Int[0, 3].Select(i => new[] { -0.0, double.Epsilon, double.NaN, double.NegativeInfinity }[i])).Sample(
        number =>
        {
            var read = WireFormat.Read<Result>(WireFormat.Write(new Result { J = number, Poles = [new(1, number)] }));
            Assert.Equal([$"{number:R}", $"{number:R}"], [$"{read.J:R}", $"{read.Poles[0].Imaginary:R}"]);
        },
        seed: "0000000000001", iter: 300, threads: 1);

    [Theory]
    [InlineData("solve")]
    [InlineData("sweep")]
    [InlineData("fleet")]
    [InlineData("shared")]
    public void Search_that_passes_everything_through_the_wire_and_resumes_often_gives_the_same_bits(string kind)
    {
        static T Passed<T>(T value) => WireFormat.ReadRecord<T>(WireFormat.WriteRecord(value));
        var job = TestJobs.Of(kind);
        var (run, worker, rows) = (new JobRun(Passed(job)), new JobWorker(Passed(job)), new List<JobRow>());
        for (int done = 1; run.TryNext(out var work); done++)
        {
            run.Record(Passed(worker.Execute(Passed(work), null, CancellationToken.None)));
            while (run.TryTakeRow(out var row))
                rows.Add(Passed(row));
            if (done % 7 == 0)
                run = new JobRun(job, Passed(run.Checkpoint()));
        }
        Assert.Equal(TestJobs.Expected(job), TestJobs.Bits(rows));
    }

    [Fact]
    public void Missing_field_has_its_default_and_an_unknown_one_is_skipped()
    {
        var problem = WireFormat.ReadRecord<Problem>("""{"format":1,"value":{"later":true}}"""u8);
        Assert.Equal(1, problem.Weight);
        Assert.Empty(problem.Models);
    }

    [Theory]
    [InlineData("""{"format":2,"value":{}}""", "format 2")]
    [InlineData("""{"value":{}}""", "format")]
    [InlineData("", "cannot be read")]
    [InlineData("""{"format":1,"value":{"a":[10000,10000,"AAAA"]}}""", "holds fewer")]
    [InlineData("""{"format":1,"value":{"a":[1,1,"AAAAAAAA"]}}""", "cut short")]
    [InlineData("""{"format":1,"value":{"a":7}}""", "cannot be read")]
    [InlineData("""{"format":1,"value":{"models":null}}""", "cannot be read")]
    public void Damaged_or_later_record_is_refused_with_the_cause(string record, string cause) => Assert.Contains(
        cause, Assert.Throws<InvalidDataException>(() => WireFormat.ReadRecord<Problem>(Encoding.UTF8.GetBytes(record))).Message, StringComparison.Ordinal);
}
