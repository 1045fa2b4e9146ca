namespace Gainsmith.Grains.Interfaces;

/// <summary>Why a request was refused. The values are the HTTP status codes.</summary>
internal enum Refusal
{
    Malformed = 400,
    Unauthorized = 401,
    Forbidden = 403,
    NotFound = 404,
    Conflict = 409,
    Lost = 410,
    TooLarge = 413,
    NotJson = 415,
    Invalid = 422,
    QueueFull = 429,
    Failed = 500,
    Unavailable = 503,
    StoreFull = 507,
}

/// <summary>The cluster will not do what was asked. The message is for the user.</summary>
[GenerateSerializer, Alias("job-refused")]
internal sealed class JobRefusedException(Refusal reason, string message) : Exception(message)
{
    [Id(0)]
    public Refusal Reason { get; init; } = reason;

    public static JobRefusedException NoSuchJob(string id) => new(Refusal.NotFound, $"There is no job {(id.Length > 64 ? id[..64] : id)}.");
}
