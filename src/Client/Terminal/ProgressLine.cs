using System.Diagnostics;
using System.Text;
using Gainsmith.Formats.Results;
using Gainsmith.Numerics.Studies;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace Gainsmith.Client.Terminal;

/// <summary>A progress bar on standard error. It appears only once a job has taken a moment, and leaves nothing behind.</summary>
/// <remarks>A <see cref="Caller"/> gets its figures, and draws them itself.</remarks>
internal sealed class ProgressLine : IDisposable
{
    private const int BarWidth = 24;
    private const string ToEndOfLine = "\e[K";

    private readonly long _began = Stopwatch.GetTimestamp();
    private readonly Job _job;
    private readonly Lock _gate;
    private readonly Timer _timer;
    private volatile JobProgress? _progress;
    private Bar? _bar;
    private bool _drawn, _ended;

    /// <param name="job">The job that runs.</param>
    /// <param name="gate">Held by whoever else writes to the terminal.</param>
    public ProgressLine(Job job, Lock gate)
    {
        _job = job;
        _gate = gate;
        _timer = new Timer(_ => Draw(), null, Timeout.Infinite, Timeout.Infinite);
        _timer.Change(300, Timeout.Infinite);
    }

    public void Show(JobProgress progress) => _progress = progress;

    /// <summary>Clears the line for other output. The bar comes back below it.</summary>
    public void Erase()
    {
        lock (_gate)
        {
            if (_drawn)
                StandardStreams.WriteError("\r" + ToEndOfLine);
            _drawn = false;
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _ended = true;
            _timer.Dispose();
            Erase();
        }
    }

    private void Draw()
    {
        lock (_gate)
        {
            if (_ended)
                return;

            // One tick at a time: those of a periodic timer would use up the thread pool while another holds the gate.
            _timer.Change(100, Timeout.Infinite);
            var progress = _progress;
            if (Caller.Current is { } caller)
            {
                caller.Send("progress", json =>
                {
                    json.WriteStartObject();
                    json.WriteNumber("fraction", Math.Clamp(progress?.Fraction ?? 0, 0, 1));
                    json.WriteString("text", Caption(progress));
                    json.WriteEndObject();
                });
                return;
            }
            StandardStreams.WriteError("\r" + (_bar ??= new Bar()).Render(progress?.Fraction ?? 0, Caption(progress)) + ToEndOfLine);
            _drawn = true;
        }
    }

    private string Caption(JobProgress? progress)
    {
        string elapsed = $"{(int)Stopwatch.GetElapsedTime(_began).TotalSeconds} s";
        if (progress is null)
            return $"starting, {elapsed}";
        string done = progress.Rows > 1 ? $"{Display.Count(progress.RowsDone)} of {Display.Count(progress.Rows, _job.Study().RowNoun)}, " : "";
        string best = progress is { Rows: 1, BestJ: { } j } ? $"best J {Display.Number(j, 7)}, " : "";
        return $"{done}{Display.Count(progress.StartsDone, "start")}, {best}{elapsed}";
    }

    // A class of its own, so that a short job never loads the drawing library.
    private sealed class Bar
    {
        private readonly StringBuilder _line = new();
        private readonly IAnsiConsole _console;

        public Bar() => _console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new TerminalOutput(new StringWriter(_line)) });

        public string Render(double fraction, string caption)
        {
            var task = new ProgressTask(0, "job", 1) { Value = Math.Clamp(fraction, 0, 1) };
            int width = Math.Min(BarWidth, _console.Profile.Width / 3);
            _line.Clear();
            _console.Write(new ProgressBarColumn { Width = width }.Render(RenderOptions.Create(_console), task, TimeSpan.Zero));
            // A line that wraps could not be erased.
            string text = $" {(int)(100 * task.Value),3} %  {caption}";
            return _line + text[..Math.Clamp(_console.Profile.Width - width - 1, 0, text.Length)];
        }
    }
}
