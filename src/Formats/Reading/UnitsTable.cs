using System.Text.RegularExpressions;
using Gainsmith.Formats.Documents;
using Gainsmith.Formats.Reading;
using Gainsmith.Formats.Tables;
using Gainsmith.Formats.Text;
using Gainsmith.Numerics;
using Gainsmith.Numerics.Messages;
using Gainsmith.Numerics.Problems;
using Gainsmith.Numerics.Studies;

namespace Gainsmith.Formats;

/// <summary>Reads the units of a fleet: a name each, and the entries in which it differs from the base problem.</summary>
internal static partial class UnitsTable
{
    /// <summary>A bad row yields a unit with an error; a bad header or a repeated name refuses the table.</summary>
    /// <exception cref="InvalidProblemException">The table as a whole cannot be used.</exception>
    public static IReadOnlyList<Unit> Read(string path, Problem baseProblem, Action<string>? notice = null)
    {
        var file = InputFile.PlaceOf(path);
        var table = NamedTable.Find(InputFile.ReadText(path, notice), file)
            ?? throw file.Error("no row has a column called 'name'. The header is like name,A[2,1],K0[1,2], with commas, semicolons or tabs.");
        table.CheckLength();
        var asides = new TableAsides(table);
        var columns = Columns(table, baseProblem, asides, notice);
        var (units, lines, budget) = (new List<Unit>(), new Dictionary<string, int>(), new Budget());
        foreach (var row in table.Rows)
        {
            if (asides.KindOf(row) is { } kind)
            {
                notice?.Invoke(row.Place.Say($"this row is passed over, as it holds {kind}."));
                continue;
            }
            var unit = UnitOf(table, columns, row);
            budget.Spend(Budget.NodeBytes + (24.0 * unit.Changes.Count), row.Place, "this row");
            if (!lines.TryAdd(unit.Name, row.Place.Line))
                throw row.Place.Error($"the name {UserText.Quoted(unit.Name)} is already that of line {lines[unit.Name]}. Every unit needs its own.");
            units.Add(unit);
        }

        return units.Count > 0 ? units : throw table.Header.Place.Error("there are no units below this header.");
    }

    /// <summary>Reads the heading of a column. A gain of the controller, such as Kp, is that in service.</summary>
    /// <exception cref="InvalidProblemException">The text names no entry, or one that the base problem does not have.</exception>
    public static (string Label, Cell Cell) ParseColumn(string text, Problem? baseProblem)
    {
        var (label, cell) = EntryNames.Parse(text, baseProblem, "K0");
        if (Keys.Matrix(cell.Key) is not { } key)
            return (label, cell);
        int Largest(Dimension dimension) => baseProblem is null ? 0 : Sizes.OfModels(baseProblem).Max(sizes => sizes[dimension].Size);
        var (rows, columns) = (Largest(key.Rows), Largest(key.Columns));
        return rows * columns > 0 && (cell.Row >= rows || cell.Column >= columns)
            ? throw new InvalidProblemException($"{UserText.Quoted(text)} lies outside {cell.Key}, which is {rows}×{columns}.")
            : (label, cell);
    }

    /// <summary>The entry of each column; null for the names, for notes and remarks, and under an empty heading.</summary>
    private static (string Label, Cell Cell)?[] Columns(
        NamedTable table, Problem baseProblem, TableAsides asides, Action<string>? notice)
    {
        var (cells, seen) = (new (string, Cell)?[table.Header.Cells.Length], new HashSet<Cell>());
        List<string> remarks = [];
        List<InvalidProblemException> faults = [];
        foreach (var (j, heading) in table.Header.Cells.Index())
        {
            if (j == table.NameColumn || heading.Length == 0 || KeyNames.IsNote(heading) || faults.Count >= FaultList.MostShown)
                continue;

            // Words under the name of a key, such as feedback, are meant to count.
            if (KeyNames.Problem.Find(heading) is null && EntryNames.TermOf(heading) is null && asides.HoldsRemarks(j))
            {
                remarks.Add(heading);
                continue;
            }
            try
            {
                var column = ParseColumn(heading, baseProblem);
                cells[j] = seen.Add(column.Cell)
                    ? column
                    : throw new InvalidProblemException($"{UserText.Quoted(heading)} stands twice.");
            }
            catch (InvalidProblemException error)
            {
                faults.Add(table.Header.Place.Error($"the column {error.Message}", error));
            }
        }

        if (faults.Count > 0)
            throw FaultList.Join(faults, advice: "A column whose heading starts with _ is a note.");
        if (remarks.Count > 0)
            notice?.Invoke(table.Header.Place.Say($"passed over as remarks: the column{(remarks.Count == 1 ? "" : "s")} {UserText.List(remarks)}."));
        return cells;
    }

    private static Unit UnitOf(NamedTable table, (string Label, Cell Cell)?[] columns, TableRow row)
    {
        string name = row[table.NameColumn];
        Unit Bad(string message) => new(name.Length > 0 ? name : $"line {row.Place.Line}", [], row.Place.Say(message));
        if (name.Length == 0)
            return Bad("this row has no name.");
        if (row.Cells.Length == 1 && columns.Length > 1 && Remark().IsMatch(name))
            return Bad($"{UserText.Quoted(name)} looks like a remark, not a unit. Remove the row, or give the unit another name.");
        if (table.Misfit(row) is { } misfit)
            return Bad(misfit);
        var changes = new List<CellValue>();
        foreach (var (j, text) in row.Cells.Index().Where(cell => cell.Item.Length > 0))
        {
            if (columns[j] is var (label, cell))
            {
                if ((table.Numbers.Read(text, out double value) ?? (double.IsFinite(value) ? null : $"is {UserText.Quoted(text)}, which is not a finite number.")) is { } why)
                    return Bad($"{label} {why}");
                changes.Add(new(cell, value));
            }
            else if (table.Header[j].Length == 0 && !(j == 0 && text.All(char.IsAsciiDigit)))
            {
                // Only the row numbers that pandas writes may go without a heading.
                return Bad($"column {j + 1} holds {UserText.Quoted(text)}, but has no heading.");
            }
        }

        return new(name, [.. changes]);
    }

    [GeneratedRegex(@"^\W*$|: |^(\S+\s+){3}")]
    private static partial Regex Remark();
}
