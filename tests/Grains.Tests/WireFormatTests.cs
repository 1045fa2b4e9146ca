using System.Text;
using CsCheck;
using Gainsmith.Grains.Interfaces;
using Gainsmith.Grains.Tests.Support;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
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
    public void A_sparse_matrix_travels_as_its_entries_in_a_job_of_format_2()
    {
        const int States = 100_000;
        var a = Matrix<double>.Build.SparseOfIndexed(States, States, [(0, 0, -1.0), (States - 1, 7, Math.PI)]);

        byte[] record = WireFormat.WriteRecord(Job.Solving([new("large", null, new Problem { A = a })], new()));

        Assert.InRange(record.Length, 0, 2000);
        Assert.StartsWith("{\"format\":2", Encoding.UTF8.GetString(record));
        var read = WireFormat.ReadRecord<Job>(record).Entries[0].Problem!.A!;
        Assert.Equal((States, States), (read.RowCount, read.ColumnCount));
        Assert.Equal(a.EnumerateIndexed(Zeros.AllowSkip), read.EnumerateIndexed(Zeros.AllowSkip));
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
    public void Every_job_and_row_of_format_1_is_written_again_byte_for_byte()
    {
        var records = File.ReadAllLines(Path.Join(AppContext.BaseDirectory, "Fixtures/format-1.tsv")).Select(line => line.Split('\t'));
        void AssertSame<T>(string kind) => Assert.All(
            records.Where(record => record[0].Contains(kind, StringComparison.Ordinal)).Select(record => record[1]).DefaultIfEmpty(""),
            json => Assert.Equal(json, Encoding.UTF8.GetString(WireFormat.WriteRecord(WireFormat.ReadRecord<T>(Encoding.UTF8.GetBytes(json))))));
        AssertSame<Job>("/job/");
        AssertSame<JobRow[]>("/rows/");
    }

    [Fact]
    public void Job_with_a_later_key_reads_back_and_has_a_format_that_earlier_versions_refuse()
    {
        var one = Matrix<double>.Build.Dense(1, 1, 1);
        foreach (Key key in Keys.All.Where(key => key is { Format: > 1, PerModel: true }))
        {
            Model model = key switch
            {
                MatrixKey matrix => matrix.Set(new(), one),
                PolynomialsKey polynomials => polynomials.Set(new(), [[[1, 2]]]),
                _ => ((NamesKey)key).Set(new(), ["x"]),
            };
            byte[] record = WireFormat.WriteRecord(Job.Solving([new("p", null, new Problem { Models = [model] })], new()));
            Assert.StartsWith("""{"format":2,""", Encoding.UTF8.GetString(record), StringComparison.Ordinal);
            Assert.True(key.IsGiven(WireFormat.ReadRecord<Job>(record).Entries[0].Problem!.Models[0]), key.Name);
        }

        var pid = new Controller(ControllerType.Pid) { Filter = 0.1, Integrate = [2] };
        byte[] tuned = WireFormat.WriteRecord(Job.Solving([new("p", null, new Problem { Controller = pid })], new()));
        Problem read = WireFormat.ReadRecord<Job>(tuned).Entries[0].Problem!;
        Assert.StartsWith("""{"format":2,""", Encoding.UTF8.GetString(tuned), StringComparison.Ordinal);
        Assert.Equal(
            (pid with { Integrate = null }, Feedback.Negative), (read.Controller! with { Integrate = null }, read.Feedback));
        Assert.Equal([2], read.Controller.Integrate);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void Every_format_up_to_the_latest_is_read(int format) =>
        Assert.Equal("p", WireFormat.ReadRecord<Problem>(Encoding.UTF8.GetBytes($$$"""{"format":{{{format}}},"value":{"name":"p"}}""")).Name);

    [Fact]
    public void Missing_field_has_its_default_and_an_unknown_one_is_skipped()
    {
        var problem = WireFormat.ReadRecord<Problem>("""{"format":1,"value":{"later":true}}"""u8);
        Assert.Equal(1, problem.Weight);
        Assert.Empty(problem.Models);
    }

    [Theory]
    [InlineData("""{"format":3,"value":{}}""", "format 3")]
    [InlineData("""{"value":{}}""", "format")]
    [InlineData("", "cannot be read")]
    [InlineData("""{"format":1,"value":{"a":[10000,10000,"AAAA"]}}""", "holds fewer")]
    [InlineData("""{"format":1,"value":{"a":[1,1,"AAAAAAAA"]}}""", "cut short")]
    [InlineData("""{"format":1,"value":{"a":7}}""", "cannot be read")]
    [InlineData("""{"format":1,"value":{"models":null}}""", "cannot be read")]
    public void Damaged_or_later_record_is_refused_with_the_cause(string record, string cause) => Assert.Contains(
        cause, Assert.Throws<InvalidDataException>(() => WireFormat.ReadRecord<Problem>(Encoding.UTF8.GetBytes(record))).Message, StringComparison.Ordinal);
}
