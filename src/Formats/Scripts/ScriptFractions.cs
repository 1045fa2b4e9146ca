using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Scripts;

/// <summary>The transfer function of one loop, with the highest powers first. A step of 0 is continuous time.</summary>
internal sealed record Fraction(double[] Num, double[] Den, double Step, double Delay = 0);

/// <summary>The arithmetic of transfer functions in a script. As in MATLAB, nothing cancels.</summary>
internal sealed class ScriptFractions(ScriptMath math)
{
    private const int MaxDegree = 100;

    public Mapping ToValue(Fraction fraction)
    {
        Field Row(string name, double[] entries) => new(name, math.Place, new Numbers(1, entries.Length, entries));
        if (Math.Max(fraction.Num.Length, fraction.Den.Length) > MaxDegree + 1)
            throw math.Error($"a transfer function in it is past the limit of degree {MaxDegree}.");
        Field[] delay = fraction.Delay == 0 ? [] : [Row(ScriptDelays.Between, [fraction.Delay])];
        return new([Row("num", Trimmed(fraction.Num)), Row("den", Trimmed(fraction.Den)),
            Row("Ts", [fraction.Step]), .. delay])
        { MadeBy = "tf" };
    }

    /// <summary><c>exp(−Ts)</c>.</summary>
    public Mapping DeadTime(Mapping exponent) =>
        Of(exponent) is { Num: [var slope, 0], Den: [var scale], Step: 0, Delay: 0 } && slope / scale < 0
        ? ToValue(new([1], [1], 0, -slope / scale))
        : throw math.Error("the only exponential of a transfer function is a dead time, exp(-T*s).");

    public Fraction Of(Value value)
    {
        if (value is not Mapping system)
            return new([math.Scalar(value)], [1], 0);
        if (system.MadeBy != "tf" || ScriptDelays.Total(system) is not { Entries: [var delay] })
            throw math.Error("only a transfer function with one known delay is understood here.");
        double[] Entries(string name) => math.Matrix(ScriptSystems.Part(system, name)!.Value) is { Count: > 0 and <= MaxDegree + 1 } row
            ? row.Entries
            : throw math.Error($"the {name} of a transfer function is not understood.");
        return new(Entries("num"), Entries("den"), Entries("Ts")[0], delay);
    }

    public Mapping Apply(string symbol, Value left, Value right)
    {
        var (a, b) = (Of(left), Of(right));
        if (left is Mapping && right is Mapping && a.Step != b.Step)
            throw math.Error("it joins systems with different sample times.");
        double delay = symbol switch
        {
            "*" => a.Delay + b.Delay,
            "/" when b.Delay == 0 => a.Delay,
            _ when a.Delay == b.Delay && (a.Delay == 0 || symbol is "+" or "-") => a.Delay,
            _ => throw math.Error($"'{symbol}' is not understood for these dead times."),
        };
        (double[] num, double[] den) = symbol switch
        {
            "*" => (Product(a.Num, b.Num), Product(a.Den, b.Den)),
            "/" => (Product(a.Num, b.Den), Product(a.Den, b.Num)),
            "+" or "-" when a.Den.SequenceEqual(b.Den) => (Sum(a.Num, b.Num, symbol), a.Den),
            "+" or "-" => (Sum(Product(a.Num, b.Den), Product(b.Num, a.Den), symbol), Product(a.Den, b.Den)),
            "^" when right is Numbers && b.Num[0] is var power && double.IsInteger(power) && Math.Abs(power) * Math.Max(a.Num.Length, a.Den.Length) <= 2 * MaxDegree =>
                power >= 0 ? (Power(a.Num, power), Power(a.Den, power)) : (Power(a.Den, -power), Power(a.Num, -power)),
            _ => throw math.Error($"'{symbol}' is not understood for a transfer function."),
        };
        return ToValue(new(num, den, left is Mapping ? a.Step : b.Step, delay));
    }

    /// <summary>A, B, C and D in the controller form of <c>tf2ss</c>.</summary>
    public Numbers[] Realized(Fraction fraction)
    {
        var (num, den) = (Trimmed(fraction.Num), Trimmed(fraction.Den));
        int n = den.Length - 1;
        if (n == 0 || num.Length > den.Length)
            throw math.Error(n == 0 ? "a transfer function in it has no poles." : "a transfer function in it is improper.");
        double[] b = [.. new double[den.Length - num.Length], .. num];
        double direct = b[0] / den[0];
        return
        [
            math.Build(n, n, (i, j) => i == 0 ? -den[j + 1] / den[0] : i == j + 1 ? 1 : 0),
            math.Identity(n, 1),
            math.Build(1, n, (_, j) => (b[j + 1] - (direct * den[j + 1])) / den[0]),
            Numbers.Scalar(direct),
        ];
    }

    /// <summary>The fraction of a system with one input and one output, by the recursion of Faddeev and LeVerrier.</summary>
    public Fraction OfSystem(Numbers a, Numbers b, Numbers c, double direct, double step)
    {
        int n = a.Rows;
        double[] num = new double[n + 1], den = new double[n + 1];
        (num[0], den[0]) = (direct, 1);
        Numbers identity = math.Identity(n, n), adjugate = identity;
        for (int k = 1; k <= n; k++)
        {
            Numbers product = math.Apply("*", a, adjugate);
            den[k] = -ScriptMath.Wrap(product).Trace() / k;
            num[k] = math.Scalar(math.Apply("*", math.Apply("*", c, adjugate), b)) + (direct * den[k]);
            adjugate = math.Apply("+", product, math.Apply("*", Numbers.Scalar(den[k]), identity));
        }
        return new(num, den, step);
    }

    public double[] Product(double[] a, double[] b)
    {
        math.Work((double)a.Length * b.Length, 1, (long)a.Length + b.Length);
        double[] product = math.Zeros(1, Math.Max(0, a.Length + b.Length - 1)).Entries;
        for (int i = 0; i < a.Length; i++)
        {
            for (int j = 0; j < b.Length; j++)
                product[i + j] += a[i] * b[j];
        }
        return product;
    }

    private static double[] Trimmed(double[] coefficients) => coefficients.SkipWhile(x => x == 0).DefaultIfEmpty(0).ToArray();

    private static double[] Sum(double[] a, double[] b, string sign)
    {
        int length = Math.Max(a.Length, b.Length);
        double[] Padded(double[] p) => [.. new double[length - p.Length], .. p];
        return [.. Padded(a).Zip(Padded(b), (x, y) => sign == "+" ? x + y : x - y)];
    }

    private double[] Power(double[] p, double exponent) => Enumerable.Repeat(p, (int)exponent).Aggregate<double[], double[]>([1], Product);
}
