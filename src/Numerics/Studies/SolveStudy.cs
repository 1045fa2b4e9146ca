namespace Gainsmith.Numerics.Studies;

/// <summary>Each entry is a problem of its own.</summary>
internal sealed class SolveStudy(Job job) : Study(job)
{
    public override string RowNoun => "problem";

    public override bool ProblemsStandAlone => true;
}
