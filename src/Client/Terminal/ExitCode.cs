using Gainsmith.Numerics;

namespace Gainsmith.Client.Terminal;

internal static class ExitCode
{
    public const int Success = 0;
    public const int Failure = 1;
    public const int Invalid = 2;
    public const int NoGain = 3;
    public const int Cluster = 4;
    public const int Interrupted = 130;
    public const int BrokenPipe = 141;
    public const int Terminated = 143;

    public static int Of(Result result) => result.Status == Status.Invalid ? Invalid : result.K is null ? NoGain : Success;
}
