using OxyPlot;

namespace Gainsmith.Formats.Reports.Charts;

/// <summary>Draws a chart as SVG that can stand in a page beside others.</summary>
internal static class ChartSvg
{
    /// <param name="chart">The chart.</param>
    /// <param name="size">Its size.</param>
    /// <param name="id">A name that no other chart of the page has.</param>
    /// <param name="label">What a screen reader says, escaped.</param>
    public static string Draw(PlotModel chart, OxySize size, string id, string label)
    {
        string svg = SvgExporter.ExportToString(chart, size.Width, size.Height, isDocument: false, new PixelMeasurer(size));
        string content = svg[svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal))..];
        // The view box lets a chart follow the size of its card. Each export numbers its clipping paths from 1, but a page shares its ids.
        return $"<svg role=\"img\" aria-label=\"{label}\" viewBox=\"0 0 {size.Width} {size.Height}\""
            + content.Replace("id=\"clipPath", $"id=\"{id}clip", StringComparison.Ordinal).Replace("#clipPath", $"#{id}clip", StringComparison.Ordinal);
    }

    // The library's only font metrics are those of its obsolete PDF writer, which answers in points where SVG needs pixels.
#pragma warning disable CS0618
    private sealed class PixelMeasurer(OxySize size) : PdfRenderContext(size.Width, size.Height, OxyColors.White)
#pragma warning restore CS0618
    {
        /// <summary>A legend is clipped to its measure, and a machine without Helvetica or Arial has wider letters.</summary>
        private const double Room = 1.15;

        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
        {
            OxySize measured = base.MeasureText(text, fontFamily, fontSize * 96 / 72, fontWeight);
            return new(Room * measured.Width, measured.Height);
        }
    }
}
