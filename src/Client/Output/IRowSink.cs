using Gainsmith.Numerics.Studies;

namespace Gainsmith.Client.Output;

/// <summary>Turns the rows of a job into one output. It gets them in order, from one thread at a time.</summary>
internal interface IRowSink : IDisposable
{
    void Add(JobRow row);

    /// <summary>Writes what had to wait for the last row.</summary>
    void Finish()
    {
    }
}
