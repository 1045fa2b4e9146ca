using System.Net;
using Gainsmith.Formats.Results;
using Gainsmith.Grains.Interfaces;

namespace Gainsmith.Silo.Http;

/// <summary>The page at <c>/</c>. It has no script, and reloads itself while a job is unfinished.</summary>
internal static class JobsPage
{
    public static string Render(JobPage page)
    {
        var table = JobsTable.Of(page.Jobs);
        string titles = string.Concat(table.Columns.Select(column => $"<th{ClassOf(column, Tone.Plain)}>{column.Title}</th>"));
        string rows = string.Join('\n', table.Rows.Zip(page.Jobs, (row, job) => Row(table, row, job)));
        string content = page.Jobs.Length == 0
            ? "<p>There are no jobs. Submit one with <code>gainsmith solve plant.json --cluster HOST:PORT</code> or <code>POST /v1/jobs</code>.</p>"
            : $"<table>\n<tr>{titles}<th></th></tr>\n{rows}\n</table>";
        return $$"""
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            {{(page.Jobs.All(job => job.IsFinished) ? "" : """<meta http-equiv="refresh" content="3">""")}}
            <title>Gainsmith jobs</title>
            <style>
            :root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
            body { margin: 2rem }
            table { border-collapse: collapse; font-variant-numeric: tabular-nums }
            th, td { padding: .3rem .7rem; text-align: left; border-bottom: 1px solid #8884 }
            .number { text-align: right; white-space: nowrap }
            .good { color: #2e8540 } .warning { color: #b26a00 } .bad { color: #d33 }
            </style>
            <h1>Gainsmith jobs</h1>
            {{content}}
            <p>{{(page.Next is { } next ? $"""<a href="?before={next}">Older jobs</a> · """ : "")}}<a href="openapi/v1.json">API</a> · <a href="metrics">Metrics</a></p>
            </html>
            """;
    }

    private static string Row(TextTable table, TextRow row, JobSummary job)
    {
        string cells = string.Concat(table.Columns.Zip(row.Cells, (column, cell) => $"<td{ClassOf(column, row.Tone)}>{WebUtility.HtmlEncode(Display.Harmless(cell))}</td>"));
        string report = job.RowsDone > 0 ? $""" · <a href="v1/jobs/{job.Id}/report">report</a>""" : "";
        return $"""<tr>{cells}<td><a href="v1/jobs/{job.Id}">JSON</a>{report}</td></tr>""";
    }

    private static string ClassOf(TextColumn column, Tone tone) =>
        column.Numeric ? " class=\"number\"" : column.Toned && tone != Tone.Plain ? $" class=\"{Label.Of(tone)}\"" : "";
}
