using Gainsmith.Formats.Results;
using Gainsmith.Formats.Studies;

namespace Gainsmith.Client.Terminal;

/// <summary>Writes headlines, lines and tables as plain text, which is all that a pipe gets. Any text may come from a user.</summary>
internal class Screen(TextWriter writer) : ITextOutput, IDisposable
{
    private const string Gap = "  ";

    /// <summary>The screen for standard output.</summary>
    public static Screen Open()
    {
        var writer = new StreamWriter(StandardStreams.OpenOutput(), bufferSize: 1 << 14);
        return StandardStreams.OutputIsTerminal ? ColourScreen.Over(writer) : new Screen(writer);
    }

    public virtual void Headline(string name, string verdict, Tone tone) => Line($"{name}: {verdict}");

    public void Line(string text = "") => writer.WriteLine(Display.Harmless(text));

    public virtual void Table(TextTable table)
    {
        int[] widths = Widths(table);
        if (table.HasHeader)
            WriteRow(table, widths, [.. table.Columns.Select(column => column.Title)]);
        foreach (var row in table.Rows)
            WriteRow(table, widths, row.Cells);
    }

    public void Flush() => writer.Flush();

    public void Dispose() => writer.Dispose();

    protected static int[] Widths(TextTable table)
    {
        int[] widths = new int[table.Columns.Count];
        for (int i = 0; i < widths.Length; i++)
        {
            widths[i] = table.Columns[i].Title.Length;
            foreach (var row in table.Rows)
                widths[i] = Math.Max(widths[i], Display.Harmless(row.Cells[i]).Length);
        }
        return widths;
    }

    private void WriteRow(TextTable table, int[] widths, string[] cells)
    {
        string[] padded = new string[cells.Length];
        for (int i = 0; i < cells.Length; i++)
        {
            string text = Display.Harmless(cells[i]);
            padded[i] = table.Columns[i].Numeric ? text.PadLeft(widths[i]) : text.PadRight(widths[i]);
        }
        writer.WriteLine((Gap + string.Join(Gap, padded)).TrimEnd());
    }
}
