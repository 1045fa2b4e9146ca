using System.Text.Json;
using Gainsmith.Client.Terminal;
using Gainsmith.Formats.Results;
using Gainsmith.Formats.Tuning;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Studies;
using Microsoft.AspNetCore.Http;

namespace Gainsmith.Client.Tuning;

/// <summary>
/// What the page asks of the command. A tab holds its own changes and sends them whole, so tabs do not disturb each
/// other. These routes are private to the page, and may change with it.
/// </summary>
/// <param name="designer">The problem and its designs.</param>
/// <param name="files">Where they are saved.</param>
/// <param name="headline">The sizes and the kind of the problem.</param>
/// <param name="stop">Ends every search.</param>
internal sealed class TuneRoutes(Designer designer, TuneFiles files, string headline, CancellationToken stop)
{
    private static readonly TimeSpan ProgressInterval = TimeSpan.FromMilliseconds(250);

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    /// <summary>Tells a page that was left open from one of this command, whose problem may be another.</summary>
    private readonly string _run = Guid.NewGuid().ToString("N");

    private readonly Lazy<TuneSetup> _setup = new(() => TuneSetup.Of(designer.Problem));

    /// <summary>The one that was shown last, whose analysis the next change needs again.</summary>
    private PinnedDesign? _pinned;

    /// <summary>Writes one line of an answer.</summary>
    public static async Task WriteAsync(HttpContext context, object line)
    {
        if (!context.Response.HasStarted)
            context.Response.ContentType = "application/x-ndjson";
        await context.Response.WriteAsync(JsonSerializer.Serialize(line, Json) + "\n");
    }

    public Task SetupAsync(HttpContext context) => WriteAsync(context, new
    {
        Run = _run,
        designer.Problem.Basis.Name,
        Headline = headline,
        FileName = files.FreeName(),
        NeedsSampleTime = designer.Problem.Sketch is { Layout.HasStates: true, SampleTime: 0 },
        Controls = _setup.Value,
    });

    /// <summary>Answers with lines of progress and then the design. Hanging up ends the search.</summary>
    public async Task DesignAsync(HttpContext context)
    {
        var request = await ReadAsync<DesignRequest>(context);
        using var abandoned = CancellationTokenSource.CreateLinkedTokenSource(stop, context.RequestAborted);
        JobProgress? progress = null;
        async Task<TuneView> ViewAsync(CancellationToken token)
        {
            Design? pinned = request.Pinned is null ? null
                : await designer.SolveAsync(request.Pinned, now => progress = now, token);
            Design design = await designer.SolveAsync(request.Changes, now => progress = now, token);
            progress = new(1, 1, design.Result.Starts.Run, 1, design.Result.J);
            return await Task.Run(() => TuneView.Of(design, Pinned(pinned?.Result)), token);
        }

        Task<TuneView> view = ViewAsync(abandoned.Token);
        while (await Task.WhenAny(view, Task.Delay(ProgressInterval, CancellationToken.None)) != view
            && !abandoned.IsCancellationRequested)
            await WriteAsync(context, new { Progress = Caption(progress), progress?.Fraction });
        await WriteAsync(context, new { Design = await view });
    }

    public async Task SaveProblemAsync(HttpContext context)
    {
        var request = await ReadAsync<SaveRequest>(context);
        await WriteAsync(context, new { Notices = files.SaveProblem(request.Name, designer.Problem.With(request.Changes)) });
    }

    public async Task SaveControllerAsync(HttpContext context)
    {
        var request = await ReadAsync<SaveRequest>(context);
        if (request.SampleTime is not (null or > 0 and <= double.MaxValue))
            throw new CommandException("The sample time must be a positive number of seconds.");
        using var abandoned = CancellationTokenSource.CreateLinkedTokenSource(stop, context.RequestAborted);
        Design design = await designer.SolveAsync(request.Changes, _ => { }, abandoned.Token);

        // Under a time limit, a design that was forgotten and solved again may differ.
        if (design.Result.J != request.J)
            throw new CommandException("The design is no longer the one that the page shows. Reload the page.");
        await WriteAsync(context, new { Notices = files.SaveController(request.Name, design, request.SampleTime) });
    }

    private PinnedDesign? Pinned(Result? result) => result?.K is null ? null
        : _pinned is { } last && ReferenceEquals(last.Result, result) ? last
        : _pinned = new(result);

    private static string Caption(JobProgress? progress) => progress switch
    {
        null => "Waiting for another search to end",
        { RowsDone: > 0 } => "Drawing",
        { StartsDone: 0 } => "Searching",
        _ => $"Searching: {Display.Count(progress.StartsDone, "start")}"
            + (progress.BestJ is { } j ? $", best J {Display.Number(j)}" : ""),
    };

    private async Task<T> ReadAsync<T>(HttpContext context) where T : Request
    {
        // A form on another site cannot send this type, even in a browser that names no origin.
        if (!context.Request.HasJsonContentType())
            throw new BadHttpRequestException("The body must be application/json.", StatusCodes.Status415UnsupportedMediaType);
        T request = await JsonSerializer.DeserializeAsync<T>(context.Request.Body, Json, context.RequestAborted)
            ?? throw new JsonException("The body is null.");
        return request.Run == _run ? request
            : throw new BadHttpRequestException(
                "This page belongs to an earlier run of gainsmith tune. Reload it.", StatusCodes.Status409Conflict);
    }

    private abstract record Request(string Run);

    private sealed record DesignRequest(string Run, TuneChanges Changes, TuneChanges? Pinned = null) : Request(Run);

    private sealed record SaveRequest(string Run, TuneChanges Changes, string Name, double? J = null, double? SampleTime = null)
        : Request(Run);
}
