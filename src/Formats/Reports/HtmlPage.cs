using System.Net;
using Gainsmith.Formats.Reports.Charts;
using Gainsmith.Formats.Results;
using OxyPlot;

namespace Gainsmith.Formats.Reports;

/// <summary>Writes one self-contained page. Every text that it is given is escaped, and the page may load nothing and run nothing.</summary>
internal sealed class HtmlPage(TextWriter writer)
{
    private int _charts;

    /// <summary>The size at which charts are drawn. Their text is 12 high.</summary>
    public OxySize ChartSize { get; init; } = new(540, 340);

    public void Document(string title, string subtitle, Action body)
    {
        using var style = new StreamReader(typeof(HtmlPage).Assembly.GetManifestResourceStream("report.css")!);
        writer.Write($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
            <link rel="icon" href="data:,">
            <title>{Escape(title)} · Gainsmith</title>
            <style>
            {style.ReadToEnd()}</style>
            </head>
            <body>
            <header><h1>{Escape(title)}</h1><p>{Escape(subtitle)}</p></header>

            """);
        body();
        writer.Write("</body>\n</html>\n");
    }

    public void Heading(string text, string? id = null) => writer.Write($"<h2{(id is null ? "" : $" id=\"{Escape(id)}\"")}>{Escape(text)}</h2>\n");

    /// <summary>A sentence that the reader must not miss.</summary>
    public void Callout(string text, Tone tone) => writer.Write($"<p class=\"callout {ClassOf(tone)}\">{Escape(text)}</p>\n");

    public void Tiles(params IEnumerable<(string Label, string Value, Tone Tone)> tiles) =>
        Tiles(tiles.Select(tile => (tile.Label, tile.Value, tile.Tone, (string?)null)));

    /// <summary>Tiles with a line under each value.</summary>
    public void Tiles(params IEnumerable<(string Label, string Value, Tone Tone, string? Remark)> tiles) => Element("dl", "tiles", () =>
    {
        foreach (var (label, value, tone, remark) in tiles)
        {
            string under = remark is null ? "" : $"<dd class=\"remark\">{Escape(remark)}</dd>";
            writer.Write($"<div><dt>{Escape(label)}</dt><dd class=\"{ClassOf(tone)}\">{Escape(value)}</dd>{under}</div>\n");
        }
    });

    /// <summary>Cards, side by side where there is room.</summary>
    public void Cards(Action cards) => Element("div", "cards", cards);

    public void Figure(string title, PlotModel chart, string caption) =>
        Card(title, caption, wide: false, () => writer.Write(ChartSvg.Draw(chart, ChartSize, $"chart{++_charts}", Escape(title))));

    /// <param name="title">The title of the card.</param>
    /// <param name="table">The table.</param>
    /// <param name="caption">A remark below it.</param>
    /// <param name="wide">Whether the card takes the whole width.</param>
    /// <param name="link">The id that the first cell of a row leads to, by row.</param>
    public void Table(string title, TextTable table, string caption = "", bool wide = false, Func<int, string?>? link = null) =>
        Card(title, caption, wide, () => Element("div", "scroll", () => Element("table", table.HasHeader ? "data" : "facts", () =>
        {
            if (table.HasHeader)
                writer.Write($"<thead><tr>{string.Concat(table.Columns.Select(column => Cell("th", column, Tone.Plain, Escape(column.Title))))}</tr></thead>\n");
            foreach (var (index, row) in table.Rows.Index())
            {
                string Content(int i) => i == 0 && link?.Invoke(index) is { } id ? $"<a href=\"#{Escape(id)}\">{Escape(row.Cells[0])}</a>" : Escape(row.Cells[i]);
                writer.Write($"<tr>{string.Concat(table.Columns.Select((column, i) => Cell("td", column, row.Tone, Content(i))))}</tr>\n");
            }
        })));

    private void Card(string title, string caption, bool wide, Action content) => Element("figure", wide ? "card wide" : "card", () =>
    {
        writer.Write($"<h3>{Escape(title)}</h3>\n");
        content();
        if (caption.Length > 0)
            writer.Write($"\n<figcaption>{Escape(caption)}</figcaption>\n");
    });

    private void Element(string tag, string classes, Action content)
    {
        writer.Write($"<{tag} class=\"{classes}\">\n");
        content();
        writer.Write($"</{tag}>\n");
    }

    private static string Cell(string tag, TextColumn column, Tone tone, string html) =>
        $"<{tag}{(column.Numeric ? " class=\"n\"" : column.Toned && tone != Tone.Plain ? $" class=\"{ClassOf(tone)}\"" : "")}>{html}</{tag}>";

    private static string ClassOf(Tone tone) => tone.ToString().ToLowerInvariant();

    private static string Escape(string text) => WebUtility.HtmlEncode(Display.Harmless(text));
}
