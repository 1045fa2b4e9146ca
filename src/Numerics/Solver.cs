using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Numerics;

/// <summary>Finds the best static output-feedback gain under structural constraints.</summary>
public static class Solver
{
    /// <summary>Searches from many starts, on all cores unless the options say otherwise.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">How to search.</param>
    /// <param name="progress">Hears how the starts have fared, several times a second and at the end.</param>
    /// <param name="cancellationToken">Ends the search with <see cref="Status.Stopped"/> and the best gain so far.</param>
    /// <returns>The result. Bad input and unsolvable problems are statuses, not exceptions.</returns>
    public static Result Solve(Problem problem, SolveOptions? options = null, IProgress<StartCounts>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var job = Job.Solving([new JobEntry(problem.Name ?? "", null, problem)], options ?? new SolveOptions());
        var result = new Result { Name = job.Entries[0].Name, Status = Status.Invalid, Feedback = problem.Feedback };
        try
        {
            job.Study().Validate();
        }
        catch (InvalidProblemException fault)
        {
            return result with { Message = fault.Message };
        }

        void Report(JobProgress state)
        {
            if (state.Current is { } counts)
                progress.Report(counts);
        }
        LocalRunner.Run(job, row => result = row.Result, progress is null ? null : Report, cancellationToken);
        progress?.Report(result.Starts);
        return result;
    }
}
