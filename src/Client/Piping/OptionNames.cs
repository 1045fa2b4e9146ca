using System.CommandLine;
using System.Text.Json;
using Gainsmith.Formats.Reading;

namespace Gainsmith.Client.Piping;

/// <summary>Tells a client which of its user's names are options, so that it needs no list. Any other is a key.</summary>
internal static class OptionNames
{
    /// <summary>These would change what the command prints.</summary>
    private static readonly string[] Withheld = ["--json", "--detach"];

    /// <summary>For each command, an object from the names in lower case to the options; then those that take no value.</summary>
    public static void Write(Utf8JsonWriter json, RootCommand root)
    {
        json.WriteStartObject();
        foreach (Command command in root.Subcommands)
        {
            json.WriteStartObject(command.Name);
            foreach (Option option in command.Options.Where(option => !option.Hidden && !Withheld.Contains(option.Name)))
            {
                // time_limit is also timeLimit, but sample_time is not the key sampleTime.
                string[] words = option.Name[2..].Split('-');
                json.WriteString(string.Join('_', words), option.Name);
                if (words.Length > 1 && KeyNames.Problem.Find(string.Concat(words)) is null)
                    json.WriteString(string.Concat(words), option.Name);
            }
            json.WriteEndObject();
        }
        json.WriteStartArray("switches");
        foreach (Option option in root.Subcommands.SelectMany(command => command.Options.OfType<Option<bool>>()))
            json.WriteStringValue(option.Name);
        json.WriteEndArray();
        json.WriteEndObject();
    }
}
