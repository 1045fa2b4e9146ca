using Gainsmith.Formats.Results;
using Gainsmith.Numerics.Problems;

namespace Gainsmith.Formats.Tuning;

/// <summary>A slider with its field.</summary>
/// <param name="Name">Its name in <see cref="TuneChanges"/>.</param>
/// <param name="Label">What the page calls it.</param>
/// <param name="Value">Its value in the problem as given; null for a limit that is off.</param>
/// <param name="Scale">Its range.</param>
internal sealed record Knob(string Name, string Label, double? Value, KnobScale Scale)
{
    public bool IsLimit { get; init; }

    public string Hint { get; init; } = "";

    /// <summary>Why it cannot be used, if so.</summary>
    public string? Refusal { get; init; }
}

/// <summary>The range of a slider. That of a logarithmic one is in decades from its first value.</summary>
/// <remarks>The usual value stands in where there is none, or where that is 0.</remarks>
internal sealed record KnobScale(double Least, double Most, double Step, bool IsLog, double Usual);

internal sealed record KnobGroup(string Key, string Title, Knob[] Knobs);

/// <summary>An entry of K: its place when counted by rows, and why it cannot be switched, if so.</summary>
internal sealed record GridEntry(int Index, string Name, bool IsOn, string? Held);

internal sealed record GridRow(string Label, GridEntry[] Entries);

/// <summary>The controls of the tuning page for one problem.</summary>
internal sealed record TuneSetup(KnobGroup[] Groups, string Law, string[] Columns, GridRow[] Rows, int RowsOfK, int ColumnsOfK)
{
    private const int MostRows = 64, MostEntries = 5000;

    /// <summary>The part of K that the grid has. More would make the page slow.</summary>
    public static (int Rows, int Columns) Shown(int rows, int columns) =>
        (Math.Min(rows, MostRows), Math.Min(columns, MostEntries / Math.Min(rows, MostRows)));

    public static TuneSetup Of(TunableProblem problem)
    {
        (GainLayout layout, var model) = (problem.Sketch.Layout, problem.Sketch.FirstModel);
        (int rows, int columns) = Shown(layout.Rows, layout.Columns);
        GridRow Row(int i) => new(
            i < layout.Inputs ? SignalNames.Of(model.Inputs, 'u', i) : $"xc{i - layout.Inputs + 1}",
            [.. Enumerable.Range(0, columns).Select(j => new GridEntry(
                i * layout.Columns + j, SignalNames.OfEntry(model, layout, i, j), problem.IsOn(i, j), problem.WhyHeld(i, j)))]);
        string Column(int j) => layout.OutputOf(j) is not { } output ? $"xc{j - layout.Outputs + 1}"
            : !layout.IsPid ? SignalNames.Of(model.Outputs, 'y', output)
            : Array.FindLast(layout.Blocks, block => j >= block.Column)!.Name
                + (layout.Outputs > 1 ? $" · {SignalNames.Of(model.Outputs, 'y', output)}" : "");

        KnobGroup[] groups =
        [
            .. problem.Weights.Select(weights => Weights(weights.Key, weights.All)),
            Weights("models", problem.ModelWeights),
            new("Limits", "in grey, what the design has", [.. LimitKeys.All.Select(key => Limit(key, problem))]),
        ];
        string law = ControllerText.Law(layout.Controller, problem.Basis.Feedback, sampled: problem.Sketch.SampleTime > 0);
        return new(
            Array.FindAll(groups, group => group.Knobs.Length > 0),
            layout.Order > 0 ? $"{law}; {ControllerText.Parts(layout)}" : law,
            [.. Enumerable.Range(0, columns).Select(Column)],
            [.. Enumerable.Range(0, rows).Select(Row)],
            layout.Rows,
            layout.Columns);
    }

    private static KnobGroup Weights(string key, TuneWeight[] weights)
    {
        // A weight of 0 has no size of its own, so its slider goes by the largest beside it.
        double largest = weights.Where(weight => !weight.IsFactor).Select(weight => weight.Value).DefaultIfEmpty().Max();
        var scale = new KnobScale(-3, 3, 0.05, IsLog: true, largest > 0 ? largest : 1);
        string title = key switch
        {
            "Q" => "weights of the states",
            "R" => "weights of the inputs",
            "Qy" => "weights of the outputs",
            "C1" => "weights of z without inputs",
            "D1" => "weights of z with inputs",
            "noise" => "of the sensors",
            "loadStep" => "variance of load steps",
            "setpointStep" => "variance of setpoint steps",
            "models" => "weights of their costs",
            _ => "",
        };
        return new(key, title, [.. weights.Select(weight =>
            new Knob(weight.Name, weight.IsFactor ? $"{weight.Label} ×" : weight.Label, weight.Value, scale)
            {
                Hint = !weight.IsFactor ? weight.Name
                    : weight.Name == key ? $"A factor on all the weights of {key}"
                    : $"A factor on the weight of {weight.Label}",
            })]);
    }

    private static Knob Limit(LimitKey key, TunableProblem problem)
    {
        KnobScale scale = key == LimitKeys.Damping ? new(0.01, 1, 0.01, IsLog: false, 0.5)
            : key == LimitKeys.Sensitivity ? new(1.02, 3, 0.02, IsLog: false, UsualTuning.Sensitivity)
            : key == LimitKeys.GainMargin ? new(0.5, 30, 0.5, IsLog: false, 6)
            : key == LimitKeys.PhaseMargin ? new(1, 89, 1, IsLog: false, 45)
            : new(-1, 1, 0.01, IsLog: true, 1);
        return new(key.Name, key.Name, key.Get(problem.Basis), scale)
        {
            IsLimit = true,
            Hint = key.Meaning,
            Refusal = problem.WhyNot(key),
        };
    }
}
