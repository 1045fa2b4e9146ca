using Gainsmith.Formats.Results;
using Spectre.Console;

namespace Gainsmith.Client.Terminal;

/// <summary>A screen with colours and ruled tables, for a terminal. Text is never taken for markup.</summary>
internal sealed class ColourScreen : Screen
{
    // Laying out a longer table takes seconds, and nobody sees its rules on one screen.
    private const int MostRuledRows = 500;

    private readonly IAnsiConsole _console;

    private ColourScreen(TextWriter writer) : base(writer) => _console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new TerminalOutput(writer) });

    public static Screen Over(TextWriter writer) => new ColourScreen(writer);

    public override void Headline(string name, string verdict, Tone tone)
    {
        _console.Write(new Paragraph(Display.Harmless(name) + ": ", new Style(decoration: Decoration.Bold)).Append(verdict, StyleOf(tone)));
        Line();
    }

    public override void Table(TextTable table)
    {
        // A number must not be wrapped over two lines, so a table that is too wide stays plain.
        int ruledWidth = Widths(table).Sum(width => width + 3) + 1;
        if (!table.HasHeader || table.Rows.Count > MostRuledRows || ruledWidth > _console.Profile.Width)
        {
            base.Table(table);
            return;
        }

        var ruled = new Table().RoundedBorder().BorderColor(Color.Grey);
        foreach (var column in table.Columns)
            ruled.AddColumn(new TableColumn(new Text(column.Title, new Style(decoration: Decoration.Bold))) { Alignment = column.Numeric ? Justify.Right : Justify.Left });
        foreach (var row in table.Rows)
            ruled.AddRow(row.Cells.Select((cell, i) => new Text(Display.Harmless(cell), StyleOf(table.Columns[i].Toned ? row.Tone : Tone.Plain))));
        _console.Write(ruled);
    }

    private static Style StyleOf(Tone tone) => tone switch
    {
        Tone.Good => new Style(Color.Green),
        Tone.Warning => new Style(Color.Olive),
        Tone.Bad => new Style(Color.Red, decoration: Decoration.Bold),
        _ => Style.Plain,
    };
}
