using System.Runtime;

namespace Gainsmith.Client.Precompile;

/// <summary>
/// Lets a second core load and compile what the embedded silo is about to need.
/// The list of those methods is recorded by <c>dotnet publish</c>. Without it, nothing happens.
/// </summary>
internal sealed class StartupProfile : IDisposable
{
    private const string Name = "embedded.startup";

    private readonly string _folder;

    private StartupProfile(string folder) => _folder = folder;

    public void Dispose()
    {
        ProfileOptimization.StartProfile(null);
        Try(() => Directory.Delete(_folder, recursive: true));
    }

    public static StartupProfile? Play()
    {
        string recorded = Path.Combine(AppContext.BaseDirectory, Name);
        if (!File.Exists(recorded))
            return null;

        // The runtime rewrites the list that it plays, so commands that run at once each need a copy.
        StartupProfile? profile = null;
        Try(() =>
        {
            profile = new(Directory.CreateTempSubdirectory("gainsmith-").FullName);
            File.Copy(recorded, Path.Combine(profile._folder, Name));
            ProfileOptimization.SetProfileRoot(profile._folder);
            ProfileOptimization.StartProfile(Name);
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
