namespace Gainsmith;

internal static class Slow
{
    /// <summary>
    /// Skips a test of many seconds unless it is asked for, as CI does. That keeps a first <c>dotnet test</c> short.
    /// </summary>
    public static void OnRequest() => Assert.SkipUnless(
        Environment.GetEnvironmentVariable("GAINSMITH_SLOW_TESTS") == "1", "It is slow. GAINSMITH_SLOW_TESTS=1 runs it.");
}
