using System.Text.RegularExpressions;
using Gainsmith.Client.Cluster;
using Gainsmith.Cluster.Tests.Harness;
using YamlDotNet.Core;
using YamlDotNet.Serialization;

namespace Gainsmith.Cluster.Tests;

/// <summary>What can be checked without a container engine: the files parse, and agree with the command and with each other.</summary>
public class DeployTests
{
    private static readonly string Deploy = Path.Join(Testbed.Repository, "deploy");
    private static readonly string Guide = File.ReadAllText(Path.Join(Testbed.Repository, "docs/deployment.md"));

    [Fact]
    public void Compose_nodes_run_a_valid_command_and_are_the_targets_of_Prometheus()
    {
        Dictionary<object, object> services = Documents("compose.yaml")[0]["services"];
        var nodes = services.Where(service => $"{service.Key}".StartsWith("node", StringComparison.Ordinal)).ToList();

        Assert.Equal(3, nodes.Count);
        foreach (dynamic node in nodes.Select(node => node.Value))
        {
            AssertServes(node["command"]);
            Assert.Contains($"127.0.0.1:{node["command"][5]}:{node["command"][5]}", (List<object>)node["ports"]);
            Assert.Equal("unless-stopped", (string)node["restart"]);
            Assert.Equal("redis:6379", (string)node["environment"]["GAINSMITH_REDIS"]);
        }
        Assert.Equal(nodes.Select(node => $"{node.Key}:8080"), Texts((object)Documents("prometheus/prometheus.yml")[0]["scrape_configs"][0]["static_configs"][0]["targets"]));
    }

    [Fact]
    public void Compose_publishes_on_loopback_only_and_mounts_files_that_exist()
    {
        Dictionary<object, object> services = Documents("compose.yaml")[0]["services"];
        IEnumerable<string> All(string key) => services.Values.SelectMany(service => Texts(((Dictionary<object, object>)service).GetValueOrDefault(key) ?? new List<object>()));

        Assert.All(All("ports"), port => Assert.StartsWith("127.0.0.1:", port, StringComparison.Ordinal));
        Assert.Equal(3, All("volumes").Count(volume => volume.StartsWith('.') && Directory.Exists(Path.Join(Deploy, volume.Split(':')[0]))));
        Assert.Contains("--appendonly yes", string.Join(' ', All("command")), StringComparison.Ordinal);
        Assert.Equal("http://prometheus:9090", (string)Documents("grafana/provisioning/datasources/prometheus.yml")[0]["datasources"][0]["url"]);
        Assert.Contains($"./grafana/dashboards:{Documents("grafana/provisioning/dashboards/gainsmith.yml")[0]["providers"][0]["options"]["path"]}:ro", All("volumes"));
    }

    [Fact]
    public void Kubernetes_runs_a_valid_command_as_the_user_of_the_image_and_probes_routes_that_exist()
    {
        var pod = Documents("kubernetes/nodes.yaml")[0]["spec"]["template"]["spec"];
        var container = pod["containers"][0];
        string routes = Silo.Http.OpenApiDocument.Text;

        AssertServes(container["args"]);
        foreach (string probe in (string[])["startupProbe", "livenessProbe", "readinessProbe"])
            Assert.Contains($"\"{container[probe]["httpGet"]["path"]}\"", routes, StringComparison.Ordinal);
        Assert.Matches(new Regex($"^USER {pod["securityContext"]["runAsUser"]}$", RegexOptions.Multiline), File.ReadAllText(Path.Join(Deploy, "Dockerfile")));
        Assert.StartsWith($"{Documents("kubernetes/redis.yaml")[1]["metadata"]["name"]}:6379", (string)container["env"][3]["value"], StringComparison.Ordinal);
    }

    [Fact]
    public void Redis_has_a_limit_and_evicts_nothing()
    {
        object compose = Documents("compose.yaml")[0]["services"]["redis"]["command"];
        object kubernetes = Documents("kubernetes/redis.yaml")[0]["spec"]["template"]["spec"]["containers"][0]["args"];
        string script = File.ReadAllText(Path.Join(Deploy, "local-cluster.sh"));

        Assert.All(
            [string.Join(' ', Texts(compose)), string.Join(' ', Texts(kubernetes)), script],
            command => Assert.Matches(@"--maxmemory [1-9]\w+ --maxmemory-policy noeviction", command));
    }

    [Fact]
    public void Prometheus_finds_the_Kubernetes_nodes_that_are_not_ready_too()
    {
        var scrape = Documents("prometheus/kubernetes.yml")[0]["scrape_configs"][0];
        var discovery = scrape["dns_sd_configs"][0];
        string name = ((string)discovery["names"][0]).Split('.')[0];
        var service = Documents("kubernetes/nodes.yaml").Single(document => document["metadata"]["name"] == name)["spec"];

        Assert.Equal(("None", "true"), ((string)service["clusterIP"], (string)service["publishNotReadyAddresses"]));
        Assert.Equal(((string)service["ports"][0]["name"], (string)service["ports"][0]["port"]),
            ((string)scrape["scheme"], (string)discovery["port"]));
        Assert.Contains($"certificates.sh tls {scrape["tls_config"]["server_name"]} {name}\n", Guide, StringComparison.Ordinal);
    }

    [Fact]
    public void Single_container_of_the_guide_listens_where_its_ports_are_published()
    {
        string command = Regex.Match(Guide, @"docker run (?:.*\\\n)* +gainsmith (.*)").Groups[1].Value;

        AssertServes(command.Split(' ').ToList<object>());
        Assert.Contains("--address 0.0.0.0", command, StringComparison.Ordinal);
    }

    /// <summary>The command is valid, and lets neither the store nor the memory fill.</summary>
    private static void AssertServes(object arguments)
    {
        Assert.Empty(new System.CommandLine.RootCommand { ServeCommand.Create() }.Parse([.. Texts(arguments)]).Errors);
        Assert.Contains("--retention", Texts(arguments));
        Assert.Contains("--max-job-size", Texts(arguments));
    }

    private static IEnumerable<string> Texts(object list) => ((List<object>)list).Cast<string>();

    private static List<dynamic> Documents(string file)
    {
        var parser = new MergingParser(new Parser(new StringReader(File.ReadAllText(Path.Join(Deploy, file)))));
        parser.Consume<YamlDotNet.Core.Events.StreamStart>();
        var documents = new List<dynamic>();
        while (parser.Accept<YamlDotNet.Core.Events.DocumentStart>(out _))
            documents.Add(new Deserializer().Deserialize<Dictionary<object, object>>(parser));
        return documents;
    }
}
