using System.Text.Json;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Silo.Http;

/// <summary>Words a fault for a request, which has fields where a command has flags.</summary>
internal static class RequestWording
{
    public static string Of(InvalidProblemException fault) => fault.Sentence(KeyOf(fault));

    /// <summary>The key at fault; an option under the name of its field, such as <c>options.maxIterations</c>.</summary>
    public static string? KeyOf(InvalidProblemException fault)
    {
        if (fault is not { IsOption: true, Key: { } flag })
            return fault.Key;
        string? option = Array.Find(RequestOptions.Fields, IsSpeltAsFlag)?.Name;
        return option is null ? Array.Find(JobRequest.Fields, IsSpeltAsFlag)?.Name ?? flag : $"options.{option}";

        bool IsSpeltAsFlag(RequestField field) => JsonNamingPolicy.KebabCaseLower.ConvertName(field.Name) == flag;
    }
}
