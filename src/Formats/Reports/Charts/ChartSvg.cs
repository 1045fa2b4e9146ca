using OxyPlot;

namespace Gainsmith.Formats.Reports.Charts;

/// <summary>Draws a chart as SVG that can stand in a page beside others.</summary>
internal static class ChartSvg
{
    private const int Width = 540, Height = 340;

    /// <param name="chart">The chart.</param>
    /// <param name="id">A name that no other chart of the page has.</param>
    /// <param name="label">What a screen reader says, escaped.</param>
    public static string Draw(PlotModel chart, string id, string label)
    {
        string svg = SvgExporter.ExportToString(chart, Width, Height, isDocument: false, new PixelMeasurer());
        string content = svg[svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal))..];
        // The view box lets a chart follow the size of its card. Each export numbers its clipping paths from 1, but a page shares its ids.
        return $"<svg role=\"img\" aria-label=\"{label}\" viewBox=\"0 0 {Width} {Height}\""
            + content.Replace("id=\"clipPath", $"id=\"{id}clip", StringComparison.Ordinal).Replace("#clipPath", $"#{id}clip", StringComparison.Ordinal);
    }

    // The library's only font metrics are those of its obsolete PDF writer, which answers in points where SVG needs pixels.
#pragma warning disable CS0618
    private sealed class PixelMeasurer() : PdfRenderContext(Width, Height, OxyColors.White)
#pragma warning restore CS0618
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            base.MeasureText(text, fontFamily, fontSize * 96 / 72, fontWeight);
    }
}
