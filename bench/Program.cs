using Gainsmith.Bench.Cluster;
using Gainsmith.Bench.Command;
using Gainsmith.Bench.Kernel;
using Gainsmith.Bench.Search;
using Gainsmith.Bench.Soak;

// Each benchmark prints a Markdown table: dotnet run -c Release --project bench -- NAME [ARGUMENTS]
(string Name, string What, Action<string[]> Run)[] benchmarks =
[
    ("iteration", "one Newton iteration beside OpenBLAS", KernelBenchmarks.Iteration),
    ("product", "the matrix product beside dgemm", KernelBenchmarks.Product),
    ("threads", "one iteration on two threads beside one", KernelBenchmarks.Threads),
    ("scaling", "time and memory by states and by free parameters", KernelBenchmarks.Scaling),
    ("startup", "the whole command on the aircraft beside --version", StartupBenchmark.Run),
    ("tune", "from a change on the tuning page to its redraw in Chromium: [COMMAND]", TuneBenchmark.Run),
    ("studies", "a sweep and a fleet beside their problems one by one", StudyBenchmark.Run),
    ("embedded", "the embedded silo beside --in-process and beside an empty silo", EmbeddedBenchmark.Run),
    ("cluster", "two nodes beside one, memory, a burst of jobs and the cost of coordinating", ClusterBenchmark.Run),
    ("soak", $"jobs on a cluster whose nodes and Redis are killed and frozen: {SoakRun.Usage}", SoakRun.Run),
    ("upgrade", $"a node of a release beside one of this version: {UpgradeRehearsal.Usage}", UpgradeRehearsal.Run),
    ("metrics", "a small solve with and without metrics", MetricsBenchmark.Run),
    ("release", "the iteration and the search beside those of a release: CHECKOUT PROBLEM...", ReleaseBenchmark.Run),
    ("hifoo", "whole searches beside HIFOO: PEER_FOLDER PROBLEM...", SearchBenchmarks.AgainstHifoo),
    ("decay", "a search with minDecayRate beside one without: PROBLEM...", SearchBenchmarks.DecayRate),
    ("large", "plants of 900 states beside dgees: [dense] [PROBLEM...]", LargeBenchmarks.BesideSchur),
    ("larger", "a sparse plant of 4,489 states beside dgees", LargeBenchmarks.SparseBesideSchur),
    ("sparse", "a heated plate of 10,000 and of 100,000 states", LargeBenchmarks.Growth),
    ("prune", "whole fronts beside their structures one by one: [PROBLEM...]", PruneBenchmark.BesideOneByOne),
    ("chain", "the front of a chain of 50 masses, with 5,000 entries", PruneBenchmark.LongChain),
    ("cores", "a search on two threads beside one: STARTS PROBLEM...", SearchBenchmarks.Threads),
];

foreach ((string name, _, Action<string[]> run) in benchmarks)
{
    if (args.Length > 0 && args[0] == name)
    {
        run(args[1..]);
        return Environment.ExitCode;
    }
}

Console.Error.WriteLine("Name one benchmark:");
foreach ((string name, string what, _) in benchmarks)
    Console.Error.WriteLine($"  {name,-12} {what}");
return 2;
