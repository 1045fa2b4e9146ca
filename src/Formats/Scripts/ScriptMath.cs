using Gainsmith.Formats.Documents;
using Gainsmith.Numerics.Messages;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Formats.Scripts;

/// <summary>The matrix arithmetic of a script, within limits on memory and on work.</summary>
internal sealed class ScriptMath(Budget budget)
{
    /// <summary>About how many multiplications of a matrix product take as long as setting one entry.</summary>
    public const double EntryCost = 8;

    /// <summary>The same for an entry of exp, log, sin, cos, tan or a power, with the arguments that take longest.</summary>
    public const double TranscendentalCost = 40;

    private const double MaxMultiplications = 5e8;
    private const int LeastDeferred = 1 << 20;

    private double _multiplications;

    /// <summary>Where the current statement starts.</summary>
    public Place Place { get; set; }

    /// <summary>The variable that the current statement sets.</summary>
    public string Target { get; set; } = "";

    public Budget Budget => budget;

    public InvalidProblemException Error(string reason, Place? place = null) =>
        (place ?? Place).Error($"{UserText.Plain(Target)} cannot be read: {reason}");

    public Numbers Matrix(Value value) => value as Numbers ?? throw Error("text, a struct or a cell stands where a number belongs.");

    public double Scalar(Value value) => Matrix(value) is { Count: 1 } number ? number[0, 0] : throw Error("a matrix stands where one number belongs.");

    public long Whole(double value, int least) =>
        double.IsInteger(value) && value >= least ? (long)Math.Min(value, 1e18) : throw Error($"{Text.NumberText.Write(value)} is no valid size or index.");

    public Numbers Zeros(long rows, long columns) => Defer(rows, columns, _ => { });

    /// <summary>Counts a large matrix now and fills it once it is needed, so a script that passes a limit is refused before the work is done.</summary>
    /// <remarks><paramref name="fill"/> must not fail, nor read a matrix that may yet be changed in place.</remarks>
    public Numbers Defer(long rows, long columns, Action<double[]> fill)
    {
        budget.Reserve(rows, columns, Place, Target);
        double[] Filled()
        {
            var entries = new double[rows * columns];
            fill(entries);
            return entries;
        }

        return rows * columns < LeastDeferred ? new((int)rows, (int)columns, Filled()) : new((int)rows, (int)columns, Filled) { IsPrepaid = true };
    }

    /// <summary>Builds on the terms of <see cref="Defer"/>.</summary>
    public Numbers BuildLater(long rows, long columns, Func<int, int, double> entry, double cost = EntryCost)
    {
        Work(cost * rows * columns, rows, columns);
        return Defer(rows, columns, entries =>
        {
            for (int at = 0; at < entries.Length; at++)
                entries[at] = entry(at % (int)rows, at / (int)rows);
        });
    }

    public Numbers Build(long rows, long columns, Func<int, int, double> entry) => Now(BuildLater(rows, columns, entry));

    /// <summary>Applies a function that has a real value everywhere.</summary>
    public Numbers Map(Numbers a, Func<double, double> function, double cost = EntryCost) => BuildLater(a.Rows, a.Columns, (i, j) => function(a[i, j]), cost);

    /// <summary>Applies a function whose value may be complex. That fails this statement, so the work cannot wait.</summary>
    public Numbers MapNow(Numbers a, Func<double, double> function, double cost = EntryCost) => Now(Map(a, x => Real(function(x), x), cost));

    public Numbers Transpose(Numbers a) => BuildLater(a.Columns, a.Rows, (i, j) => a[j, i]);

    public Numbers Apply(string symbol, Numbers a, Numbers b) => symbol switch
    {
        "+" => Entrywise(a, b, (x, y) => x + y),
        "-" => Entrywise(a, b, (x, y) => x - y),
        "*" when a.Count != 1 && b.Count != 1 => Multiply(a, b),
        "*" or ".*" => Entrywise(a, b, (x, y) => x * y),
        "/" when b.Count != 1 => Transpose(Solve(Transpose(b), Transpose(a))),
        "/" or "./" => Entrywise(a, b, (x, y) => x / y),
        "\\" => a.Count == 1 ? Apply("./", b, a) : Solve(a, b),
        "^" when a.Count != 1 || b.Count != 1 => Power(a, Scalar(b)),
        _ => Now(Entrywise(a, b, (x, y) => Real(Math.Pow(x, y), x + y), TranscendentalCost)),
    };

    public Numbers Compare(string symbol, Numbers a, Numbers b)
    {
        // Where the left side decides, the right one may be empty or a matrix.
        if (symbol is "&&" or "||")
            return Numbers.Scalar((symbol == "&&" ? Scalar(a) != 0 && Scalar(b) != 0 : Scalar(a) != 0 || Scalar(b) != 0) ? 1 : 0);
        return Entrywise(a, b, (x, y) => symbol switch
        {
            "==" => x == y,
            "<" => x < y,
            "<=" => x <= y,
            ">" => x > y,
            ">=" => x >= y,
            "&" => x != 0 && y != 0,
            "|" => x != 0 || y != 0,
            _ => x != y,
        } ? 1 : 0);
    }

    public Numbers Range(double from, double step, double to)
    {
        // A few roundings of slack let 0:0.1:0.3 reach its end.
        double count = step == 0 ? 0 : Math.Max(0, Math.Floor((to - from) / step * (1 + 1e-15)) + 1);
        return BuildLater(1, Whole(count, 0), (_, j) => step > 0 ? Math.Min(to, from + (j * step)) : Math.Max(to, from + (j * step)));
    }

    /// <summary>Puts blocks side by side, or one above the other.</summary>
    public Numbers Join(List<Numbers> blocks, bool across)
    {
        int Shared(Numbers block) => across ? block.Rows : block.Columns;
        var filled = blocks.FindAll(block => block.Count > 0);
        if (filled.Count <= 1)
            return filled.FirstOrDefault() ?? new(0, 0, []);
        if (filled.FindIndex(block => Shared(block) != Shared(filled[0])) is >= 0 and var odd)
        {
            throw Error(across
                ? $"blocks of {filled[0].Rows} and {filled[odd].Rows} rows stand side by side."
                : $"row 1 has {filled[0].Columns} entries, but row {odd + 1} has {filled[odd].Columns}.");
        }

        return Arrange(filled, down: !across, across);
    }

    /// <summary>Lays blocks down, across or, with both, along the diagonal.</summary>
    public Numbers Arrange(List<Numbers> blocks, bool down, bool across)
    {
        long rows = down ? blocks.Sum(block => (long)block.Rows) : blocks[0].Rows;
        return Defer(rows, across ? blocks.Sum(block => (long)block.Columns) : blocks[0].Columns, entries =>
        {
            var (top, left) = (0, 0);
            foreach (var block in blocks)
            {
                for (int j = 0; j < block.Columns; j++)
                    block.Entries.AsSpan(j * block.Rows, block.Rows).CopyTo(entries.AsSpan(top + ((left + j) * (int)rows)));
                (top, left) = (top + (down ? block.Rows : 0), left + (across ? block.Columns : 0));
            }
        });
    }

    public Numbers Identity(long rows, long columns) => Defer(rows, columns, entries =>
    {
        for (int i = 0; i < Math.Min(rows, columns); i++)
            entries[i + (i * rows)] = 1;
    });

    /// <summary>Solves AX = B.</summary>
    public Numbers Solve(Numbers a, Numbers b)
    {
        if (a.Rows != a.Columns || a.Rows != b.Rows || b.Count == 0)
            throw Mismatch(a, b);
        Work((double)a.Count * (a.Rows + b.Columns), b.Rows, b.Columns);
        budget.Spend(8.0 * (a.Count + b.Count), Place, Target);
        double[] x = Wrap(a).LU().Solve(Wrap(b)).ToColumnMajorArray();
        return x.All(double.IsFinite) ? new(b.Rows, b.Columns, x) : throw Error("it divides by a singular matrix.");
    }

    /// <summary>Counts the work that yields a matrix of this size.</summary>
    public void Work(double count, long rows, long columns)
    {
        Budget.CheckSize(rows, columns, Place, Target);
        if (_multiplications + count > MaxMultiplications)
            throw Error("the script computes too much.");
        _multiplications += count;
    }

    public static Matrix<double> Wrap(Numbers a) => Matrix<double>.Build.Dense(a.Rows, a.Columns, a.Entries);

    public static Numbers Unwrap(Matrix<double> a) => new(a.RowCount, a.ColumnCount, a.ToColumnMajorArray());

    private static Numbers Now(Numbers a) => new(a.Rows, a.Columns, a.Entries);

    private double Real(double result, double argument) =>
        double.IsNaN(result) && double.IsFinite(argument) ? throw Error("a value in it is complex; only real numbers are allowed.") : result;

    public Numbers Entrywise(Numbers a, Numbers b, Func<double, double, double> combine, double cost = EntryCost)
    {
        int Size(int one, int other) => one == other || other == 1 ? one : one == 1 ? other : throw Mismatch(a, b);
        return BuildLater(Size(a.Rows, b.Rows), Size(a.Columns, b.Columns), (i, j) => combine(a[i % a.Rows, j % a.Columns], b[i % b.Rows, j % b.Columns]), cost);
    }

    private Numbers Multiply(Numbers a, Numbers b)
    {
        if (a.Columns != b.Rows)
            throw Mismatch(a, b);
        Work((double)a.Count * b.Columns, a.Rows, b.Columns);
        var product = Zeros(a.Rows, b.Columns);
        if (a.Count > 0 && b.Count > 0)
            Wrap(a).Multiply(Wrap(b), Wrap(product));
        return product;
    }

    private Numbers Power(Numbers a, double exponent)
    {
        if (a.Rows != a.Columns || !double.IsInteger(exponent) || Math.Abs(exponent) > 100)
            throw Error("only a square matrix has a power, and only a small whole one is understood.");
        var power = Identity(a.Rows, a.Rows);
        for (int k = 0; k < Math.Abs(exponent); k++)
            power = exponent > 0 ? Multiply(power, a) : Solve(a, power);
        return power;
    }

    private InvalidProblemException Mismatch(Numbers a, Numbers b) => Error($"the sizes {a.Rows}×{a.Columns} and {b.Rows}×{b.Columns} do not fit.");
}
