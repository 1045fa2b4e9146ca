using System.Text.Json;
using System.Text.Json.Nodes;
using Gainsmith.Formats.Results;
using Gainsmith.Formats.Schemas;
using Gainsmith.Numerics.Problems;
using static Gainsmith.Formats.Schemas.Schema;

namespace Gainsmith.Silo.Http;

/// <summary>Makes <c>/openapi/v1.json</c> from the tables by which the server routes, reads and writes.</summary>
internal static class OpenApiDocument
{
    public static readonly string Text =
        Document().ToJsonString(new JsonSerializerOptions { WriteIndented = true, Encoder = JobJson.Readable.Encoder });

    private static JsonObject Document() => new()
    {
        ["openapi"] = "3.1.0",
        ["info"] = new JsonObject
        {
            ["title"] = "Gainsmith",
            ["version"] = "1",
            ["description"] = "Jobs that find the best structured static output-feedback gain.",
        },
        ["servers"] = new JsonArray(new JsonObject { ["url"] = "/" }),
        ["security"] = new JsonArray(new JsonObject { ["token"] = new JsonArray() }, new JsonObject()),
        ["paths"] = Map(Operations.All.GroupBy(operation => operation.Path).Select(path =>
            (path.Key, Map(path.Select(operation => (operation.Method.ToLowerInvariant(), Described(operation))))))),
        ["components"] = new JsonObject
        {
            ["securitySchemes"] = new JsonObject
            {
                ["token"] = Of("http").With("scheme", "bearer")
                    .With("description", "Needed where the node has GAINSMITH_TOKEN set."),
            },
            ["schemas"] = Schemas(),
        },
    };

    /// <summary>Their names are those of the types of generated clients, and so never change.</summary>
    private static JsonObject Schemas() => new()
    {
        ["Error"] = Fields(
            new("type", "Always about:blank.", Of("string"), Required: true),
            new("title", "The name of the status.", Of("string"), Required: true),
            new("status", "The HTTP status.", Of("integer"), Required: true),
            new("detail", "The cause, for the user.", Of("string"), Required: true),
            new("key", "The key, entry or option of the request that is at fault, where that is known.", Of("string")),
            new("place", "Where it stands, such as models[2].", Of("string"))),
        ["Kind"] = JobRequest.Kinds,
        ["JobRequest"] = Closed(JobRequest.Fields),

        // A value with several forms gets no type: of a choice of types, generators make a class that holds none of them.
        ["Problem"] = Fields([.. Keys.All.Select(key =>
            new SchemaField(key.Name, KeySchema.Described(key), KeySchema.TypeOf(key, _ => [])))])
            .With("additionalProperties", true)
            .With("description",
                "The content of a JSON problem file. A matrix is a list of rows, or one of its shorthands."),
        ["Options"] = Closed(RequestOptions.Fields),
        ["Job"] = JobJson.Fields.Describe(),
        ["Result"] =
            ResultJson.Row.Describe().With("additionalProperties", true).With("description", "One line of --json."),
    };

    private static JsonObject Closed(RequestField[] fields) =>
        Fields([.. fields.Select(field => new SchemaField(field.Name, field.Meaning, Copy(field.Type)))])
            .With("additionalProperties", false);

    private static JsonObject Described(Operation operation)
    {
        var described = new JsonObject { ["operationId"] = operation.Id, ["summary"] = operation.Summary };
        Parameter[] inPath = operation.Path.Contains("{id}", StringComparison.Ordinal)
            ? [new("id", "path", "The id of the job.", Of("string"))] : [];
        described["parameters"] = new JsonArray([.. inPath.Concat(operation.Parameters).Select(Described)]);
        if (operation.Body is { } body)
            described["requestBody"] =
                new JsonObject { ["required"] = true, ["content"] = Content("application/json", body) };
        if (operation.IsProbe)
            described["security"] = new JsonArray();

        int[] errors = [.. operation.Errors, .. operation.IsProbe ? [] : (int[])[401], 403, 500, 503];
        return described.With("responses", Map(
        [
            .. operation.Answers.Select(answer => ($"{answer.Status}", Described(answer))),
            .. errors.Order().Select(status => ($"{status}", Error(Operations.Errors[status]))),
            ("default", Error("The request was refused or failed.")),
        ]));
    }

    private static JsonObject Described(Parameter parameter) => new()
    {
        ["name"] = parameter.Name,
        ["in"] = parameter.In,
        ["description"] = parameter.Meaning,
        ["required"] = parameter.In == "path",
        ["schema"] = Copy(parameter.Type),
    };

    private static JsonObject Described(Answer answer)
    {
        var described = new JsonObject { ["description"] = answer.Meaning };
        if (answer.Location is { } location)
            described["headers"] =
                new JsonObject { ["Location"] = new JsonObject { ["description"] = location, ["schema"] = Of("string") } };
        return answer.Type is { } type ? described.With("content", Content(answer.Media, type)) : described;
    }

    private static JsonObject Error(string meaning) =>
        new() { ["description"] = meaning, ["content"] = Content("application/problem+json", Named("Error")) };

    private static JsonObject Content(string media, JsonObject type) =>
        new() { [media] = new JsonObject { ["schema"] = Copy(type) } };

    private static JsonObject Copy(JsonObject type) => type.DeepClone().AsObject();
}
