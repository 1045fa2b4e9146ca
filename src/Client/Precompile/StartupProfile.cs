using System.Runtime;

namespace Gainsmith.Client.Precompile;

/// <summary>
/// Lets a second core compile what a job is about to need: the vector kernels and the generic code that cannot be precompiled.
/// The lists of those methods are recorded by <c>dotnet publish</c>. Without them, nothing happens.
/// </summary>
internal sealed class StartupProfile : IDisposable
{
    private readonly string _folder;

    private StartupProfile(string folder) => _folder = folder;

    public static StartupProfile? Play(string[] args) => args switch
    {
        ["check", ..] => Play("in-process"),
        ["solve" or "sweep" or "fleet", ..] when Array.IndexOf(args, "--in-process") > 0 => Play("in-process"),
        ["solve" or "sweep" or "fleet", ..] when Array.IndexOf(args, "--cluster") < 0 => Play("embedded"),
        _ => null,
    };

    public void Dispose()
    {
        ProfileOptimization.StartProfile(null);
        Try(() => Directory.Delete(_folder, recursive: true));
    }

    private static StartupProfile? Play(string name)
    {
        string recorded = Path.Combine(AppContext.BaseDirectory, name + ".startup");
        if (Environment.ProcessorCount < 2 || !File.Exists(recorded))
            return null;

        // The runtime rewrites the list that it plays, so commands that run at once each need a copy.
        StartupProfile? profile = null;
        Try(() =>
        {
            profile = new(Directory.CreateTempSubdirectory("gainsmith-").FullName);
            File.Copy(recorded, Path.Combine(profile._folder, name));
            ProfileOptimization.SetProfileRoot(profile._folder);
            ProfileOptimization.StartProfile(name);
        });
        return profile;
    }

    private static void Try(Action action)
    {
        try
        {
            action();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // Without a temporary folder the command only starts more slowly.
        }
    }
}
