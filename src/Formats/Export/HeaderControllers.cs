using Gainsmith.Formats.Documents;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Results;
using Gainsmith.Numerics.Studies;
using static Gainsmith.Formats.Results.Display;

namespace Gainsmith.Formats.Export;

/// <summary>Samples and checks the controllers of a job for a C header.</summary>
/// <param name="job">The job.</param>
/// <param name="sampleTime">The step for those that were designed in continuous time.</param>
internal sealed class HeaderControllers(Job job, double? sampleTime)
{
    private const int MostTold = 5;

    /// <summary>The rise of J by sampling above which a design for the step is worth its while.</summary>
    private const double Noticeable = 0.05;

    private readonly Study _study = job.Study();

    /// <summary>What can be refused before the search.</summary>
    /// <exception cref="InvalidProblemException">The sample time is missing, or does not suit a problem.</exception>
    public void Validate()
    {
        if (job.Entries.All(entry => entry.Problem is { } problem && !HasStates(problem)))
        {
            if (sampleTime is not null)
                throw new InvalidProblemException("a static gain has no states to sample.") { FlagAdvice = "Leave out --sample-time, or design for that step with --discretize." };
            return;
        }
        for (int row = 0; row < _study.RowCount; row++)
        {
            try
            {
                if (ProblemOf(row) is { } problem && HasStates(problem))
                    SampledLoop.RequireStep(problem, job.DiscretizeStep, sampleTime);
            }
            catch (InvalidProblemException fault) when (_study.RowCount > 1)
            {
                throw fault.Within(UserText.Plain(_study.NameOf(row)));
            }
        }
    }

    /// <summary>The law of each row that has a controller with states. A header has all of them, or is not written.</summary>
    /// <exception cref="InvalidProblemException">A sampled loop is unstable.</exception>
    public RunningLaw?[] Of(IReadOnlyList<JobRow> rows, Action<string> notice)
    {
        var laws = new RunningLaw?[rows.Count];
        List<string> faults = [];
        foreach (var (i, row) in rows.Index().Where(row => row.Item.Result.Controller is not null))
        {
            try
            {
                laws[i] = RunningLaw.Of(SampledLoop.Of(_study.ProblemOf(row.Index), job.DiscretizeStep, row.Result.K!, sampleTime));
            }
            catch (InvalidProblemException fault)
            {
                faults.Add(fault.Within(NameOf(row)).Message);
            }
        }
        if (faults is [var first, ..])
            throw new InvalidProblemException(first + (faults.Count > 1 ? $" {Count(faults.Count)} of the {Count(rows.Count, _study.RowNoun)} fail." : ""));
        Report([.. rows.Zip(laws).Where(pair => pair.Second is not null).Select(pair => (pair.First, pair.Second!.Loop))], notice);
        return laws;
    }

    private static bool HasStates(Problem problem) => problem.Controller is { IsPid: true } or { Order: > 0 };

    private static string NameOf(JobRow row) => UserText.Plain(row.Point is null ? row.Result.Name : Point(row));

    private static void Report(List<(JobRow Row, SampledLoop Loop)> loops, Action<string> notice)
    {
        var sampled = loops.Where(pair => pair.Row.Result.Controller!.SampleTime == 0)
            .Select(pair => (pair.Row, pair.Loop, Rise: (pair.Loop.J / pair.Row.Result.J) - 1))
            .OrderByDescending(one => one.Rise).ToList();
        foreach (var (row, loop, rise) in sampled.Take(MostTold))
        {
            string change = Percent(rise) == Absent ? "" : rise < 0 ? $" ({Percent(-rise)} less)" : $" ({Percent(rise)} more)";
            notice($"{NameOf(row)}: sampled every {Number(loop.SampleTime)} s, the loop is stable{(row.Result.Models.Count > 1 ? " for every model" : "")}, "
                + $"and J is {Number(loop.J, 7)} against {Number(row.Result.J, 7)} in continuous time{change}."
                + string.Concat(loop.Missed.Select(limit => $" It {LimitCheck.Miss(limit)}."))
                + (rise > Noticeable || loop.Missed.Length > 0
                    ? $" --discretize {Wording.Exact(loop.SampleTime)} designs for that step." : ""));
        }
        if (sampled.Count > MostTold)
            notice($"The other {Count(sampled.Count - MostTold)} are stable too and lose less. The header has the cost of each.");
        if (loops.Exists(pair => pair.Loop.HasFeedthrough))
            notice("The plant has a feedthrough D, which code that measures y before it sets u sees a step late. That loop is stable too, but J leaves the lag out.");
    }

    /// <summary>Null for a problem that is not valid, which its own row reports.</summary>
    private Problem? ProblemOf(int row)
    {
        try
        {
            return _study.ProblemOf(row);
        }
        catch (InvalidProblemException)
        {
            return null;
        }
    }
}
