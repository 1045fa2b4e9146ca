using System.Text;
using CsCheck;
using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Tests.Files;

/// <summary>Damages good files. For a longer pass, set GAINSMITH_MUTATIONS to the number of tries per file.</summary>
public sealed class MutationTests : Inputs
{
    private static readonly int Tries = int.TryParse(Environment.GetEnvironmentVariable("GAINSMITH_MUTATIONS"), out int tries) ? tries : 300;

    private static readonly byte[][] Fragments =
    [
        [0], [0xFF], [0x7F], [0x80], [0, 0, 0, 0], [0xFF, 0xFF, 0xFF, 0xFF], [0xFF, 0xFF, 0xFF, 0x7F], [0, 0, 0, 0x80], [0xED, 0xA0, 0x80],
        .. @"[ ] { } ( ) , ; : ' "" \ - . = * ^ # % & | 0 9 [] {} () (:) end 1e999 99999999999 2147483647 -1 NaN null ... zeros(0,3) \ud800 ٣".Split(' ').Append("\n").Append(" ").Append("\t").Select(Encoding.UTF8.GetBytes),
    ];

    private static readonly Dictionary<string, string> Texts = new()
    {
        ["typed.json"] = TextFileTests.TypedJson,
        ["keys.json"] = """
            {"Q": 2, "X0": [1, 2], "C": [1, 0], "lower": -1, "fixed": [null], "K0": 0, "structure": "diagonal", "Ts": 0.1, "objective": "worst",
             "models": [{"A": [[0, 1], [0, 0]], "B": [0, 1], "weight": 2}, {"A": "eye(2)", "B": [1, 1], "C1": [[1, 0], [0, 0]], "D1": [0, 1]}],
             "constraints": [{"terms": [{"left": [1], "right": 1}], "equals": 0}]}
            """,
        ["typed.yaml"] = TextFileTests.Yaml,
        ["typed.m"] = TextFileTests.Script,
        ["functions.m"] = """
            s.p = struct('A', blkdiag(1, kron([1 2; 3 4], 1))^2, 'B', repmat([1 2], 3, 1)); u = {1, 'a'}; m(2).w = u{1}; u{3} = 2;
            x = diag(1:3, -1); x(end, :) = inv(x + eye(4)) \ ones(4, 1); Q = x(1:3, [1 2 3])' .* size(x, 1); x(7) = numel(x(:));
            if x, y = 1; else, return; end
            """,
        ["design.m"] = """
            f = @(w) [0 1; -w 0]; for k = 1:2, A = f(k); if k > 1 && ~isempty(A), break; end, end
            switch 'a', case {'a'}, [B, ~] = two(1); otherwise, B = 0; end
            s = tf('s'); G = c2d(1 / (s^2 + 1), 0.1); [n, d] = tfdata(G, 'v'); [a, b, c] = tf2ss(n, d);
            sys = c2d(dss(A, B, [1 0], 0, eye(2)), 0.1); sys.c = c; K = lqi(sys, eye(3), 1);
            function [b, c] = two(x), b = [0; x]; c = expm(x); end
            """,
        ["reach.m"] = """
            global w; w = 1; c = {1, 2; 3, 4}; x = eye(3); x(2, :) = []; clear('y'); clearvars -except w c x; load data w
            s = tf('s'); G = exp(-2 * s) / (s + c{2}); G.OutputDelay = norm(x(1, :)); p.d = ss(1, 1, 1, 0, 0.5, 'InputDelay', 2); disp(f());
            function y = f(), global w; w = 2; y = w > 0 || w; end
            """,
        ["delays.m"] =
            "s = tf('s'); G = exp(-2 * s) / (s + 1); G.OutputDelay = 1; G.InputDelay = [0.5]; G.Numerator = [1 2]; G.den = [1 2 3];",
        ["calls.m"] = "K = lqrd([0 1; 0 0], [0; 1], eye(2), 1, [0; 0], 0.1); K = lqry(tf([1 2], [1 2 3]), 1, 2, 0);",
        ["C.csv"] = "Title\n,0,1,2\n0,1.5,\"2\",3\n1,4,5,1.250\n",
        ["fixed.csv"] = "# gaps\n1,5;;3\n;;\n",
        ["C.mtx"] = "%%MatrixMarket matrix coordinate real symmetric\n% outputs\n3 3 3\n1 1 1.5\n3 1 -2e0\n3 3 4\n",
        ["Q.mtx"] = "%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1\n2\n3\n",
        ["packed.m"] = "ABCD = [0 1 0; 3 -0.5 2; 1 0 0]; nx = 2; Q = eye(2); S = [1; 2]; Ad = eye(2); Bd = [1; 0];",
        ["units.csv"] = "Fleet\nname,A[2,1],\"K0[1,2]\",_note\none,1.125,\"2,5\",x\ntwo,,3\n",
    };

    public static TheoryData<string> Originals => [.. Texts.Keys, .. ExportTests.Extensions.Select(row => "results" + row.Data),
        .. Directory.GetFiles(Samples).Select(path => Path.GetFileName(path)).Where(name => !name.StartsWith("huge", StringComparison.Ordinal)).Order()];

    [Theory(Timeout = 600_000)]
    [MemberData(nameof(Originals))]
    public async Task A_damaged_file_ends_in_a_result_or_a_refusal_without_a_large_allocation(string name) =>
        await Task.Run(() => Damage(name), TestContext.Current.CancellationToken);

    private static byte[] Apply(byte[] bytes, (int Kind, int At, int From, byte Value, byte[] Fragment) change)
    {
        int at = change.At % (bytes.Length + 1);
        int from = change.From % (bytes.Length + 1);
        byte[] Splice(int removed, byte[] added) => [.. bytes[..at], .. added, .. bytes[Math.Min(bytes.Length, at + removed)..]];
        return change.Kind switch
        {
            0 => bytes[..at],
            1 => Splice(1 + (change.Value % 8), []),
            2 => Splice(0, bytes[from..Math.Min(bytes.Length, from + (change.Value % 32))]),
            3 => Splice(0, change.Fragment),
            4 or 5 => Splice(1, [change.Value]),
            _ => Splice(change.Fragment.Length, change.Fragment),
        };
    }

    private static ReadOptions OptionsFor(string name) =>
        name.StartsWith("systems", StringComparison.Ordinal) ? new() { Map = new Dictionary<string, string> { ["plant"] = "grid" } } : new();

    private void Damage(string name)
    {
        byte[] original = Texts.TryGetValue(name, out string? text) ? Encoding.UTF8.GetBytes(text)
            : name.StartsWith("results", StringComparison.Ordinal) ? ExportTests.Example(Path.GetExtension(name))
            : File.ReadAllBytes(Path.Combine(Samples, name));
        var position = Gen.UInt.Uniform.Select(bits => (int)(bits >> 1));
        var change = Gen.Select(position.Select(at => at % 8), position, position, Gen.Byte, position.Select(at => Fragments[at % Fragments.Length]));
        Save("A.csv", "1,0,0\n0,1,0\n0,0,1");
        Save("B.csv", "1,0\n0,1\n0,0");
        foreach (var changes in Draws(change.Array[1, 3], Tries))
        {
            byte[] damaged = changes.Aggregate(original, Apply);
            string path = Save(name, damaged);
            long before = GC.GetAllocatedBytesForCurrentThread();
            var outcome = Record.Exception(() => Use(name, path));
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            bool isClear = outcome is null || (outcome is InvalidProblemException && outcome.Message.StartsWith(Folder, StringComparison.Ordinal) && !outcome.Message.Any(char.IsControl));
            if (!isClear || allocated > 256 << 20)
                Assert.Fail($"{allocated} bytes allocated; {outcome}\nThe file in base64: {Convert.ToBase64String(damaged)}");
        }
    }

    private void Use(string name, string path)
    {
        if (name == "units.csv")
            UnitsTable.Read(path, FromJson(Plant));
        else if (name.StartsWith("results", StringComparison.Ordinal))
            GainFiles.Read(path, FromJson(Plant) with { Name = "third" }, new());
        else if (ProblemFiles.Read(Path.GetExtension(name) is ".csv" or ".mtx" ? Folder : path, OptionsFor(name)).Error is { } error)
            throw new InvalidProblemException(error);
    }
}
