using Gainsmith.Numerics.Sparse;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Problems.Dimension;

namespace Gainsmith.Numerics.Problems;

/// <summary>The table of keys. It drives reading, checks, inheritance, edits, storage, the schema and the manual.</summary>
internal static class Keys
{
    public static readonly Key[] All =
    [
        new Key<string?>(
            "name", "The label in results.",
            m => m.Name, (m, v) => m with { Name = v })
        {
            DefaultText = "the file's name",
        },
        new MatrixKey(
            "A", "The n×n state matrix.",
            States, States, Shorthand.None, m => m.A, (m, v) => m with { A = v })
        {
            DefaultText = "required, or num",
            OtherForm = ["num", "den"],
        },
        new MatrixKey(
            "B", "The n×m input matrix.",
            States, Inputs, Shorthand.None, m => m.B, (m, v) => m with { B = v })
        {
            OtherNames = ["B2"],
            DefaultText = "required beside A",
            OtherForm = ["num", "den"],
        },
        new MatrixKey(
            "C", "The q×n measurement matrix.",
            Outputs, States, Shorthand.None, m => m.C, (m, v) => m with { C = v })
        {
            OtherNames = ["C2"],
            OtherForm = ["num", "den"],
            Default = Identity,
            DefaultText = "I",
        },
        new MatrixKey(
            "D", "The q×m feedthrough.",
            Outputs, Inputs, Shorthand.Fill, m => m.D, (m, v) => m with { D = v })
        {
            OtherNames = ["D22"],
            OtherForm = ["num", "den"],
            Default = Zero,
            DefaultText = "0",
        },
        new MatrixKey(
            "E", "The invertible n×n matrix of E dx/dt = A x + B1 w + B u.",
            States, States, Shorthand.Zero, m => m.E, (m, v) => m with { E = v })
        {
            Default = Identity,
            DefaultText = "I",
            InWorkspace = InWorkspace.IfItFits,
            Format = 2,
        },
        new PolynomialsKey(
            "num", "Instead of A, B, C and D: the numerator of a transfer function, highest power first, or q×m lists of them.",
            m => m.Num, (m, v) => m with { Num = v })
        {
            OtherForm = ["A", "B", "C", "D"],
            InWorkspace = InWorkspace.IfItFits,
            Format = 2,
        },
        new PolynomialsKey(
            "den", "The denominator of each entry of num, or one for all.",
            m => m.Den, (m, v) => m with { Den = v })
        {
            DefaultText = "required beside num",
            OtherForm = ["A", "B", "C", "D"],
            InWorkspace = InWorkspace.IfItFits,
            Format = 2,
        },
        new MatrixKey(
            "delay", "The dead time in seconds: one number, one per input, or q×m beside num. Whole samples in a sampled plant.",
            Dimension.Delays, Inputs, Shorthand.PerInput, m => m.Delay, (m, v) => m with { Delay = v })
        {
            Default = Zero,
            DefaultText = "0",
            InWorkspace = InWorkspace.Never,
            Format = 2,
        },
        new Key<double>(
            "sampleTime", "The step in seconds; 0 is continuous time.",
            m => ((Problem)m).SampleTime, (m, v) => (Problem)m with { SampleTime = v })
        {
            PerModel = false,
            OtherNames = ["Ts", "dt"],
            DefaultText = "0",
        },
        new MatrixKey(
            "Q", "The n×n state weight.",
            States, States, Shorthand.Diagonal, m => m.Q, (m, v) => m with { Q = v })
        {
            Default = (m, i, j) => m.Qy is null ? Identity(m, i, j) : 0,
            DefaultText = "I; 0 beside Qy",
            OtherForm = ["C1", "D1"],
            IsWeight = true,
        },
        new MatrixKey(
            "R", "The m×m input weight. It may be singular.",
            Inputs, Inputs, Shorthand.Diagonal, m => m.R, (m, v) => m with { R = v })
        {
            Default = Identity,
            DefaultText = "I",
            OtherForm = ["C1", "D1"],
            IsWeight = true,
        },
        new MatrixKey(
            "N", "The n×m cross weight. [Q N; N' R] must be positive semidefinite.",
            States, Inputs, Shorthand.Fill, m => m.N, (m, v) => m with { N = v })
        {
            Default = Zero,
            DefaultText = "0",
            OtherForm = ["C1", "D1"],
            IsWeight = true,
        },
        new MatrixKey(
            "Qy", "A q×q weight that adds y'Qy y to the cost, for y without its noise.",
            Outputs, Outputs, Shorthand.Diagonal, m => m.Qy, (m, v) => m with { Qy = v })
        {
            DefaultText = "I beside num",
            IsWeight = true,
            InWorkspace = InWorkspace.Never,
            Format = 2,
        },
        new MatrixKey(
            "C1", "Instead of Q, R and N: the cost is that of z = C1 x + D11 w + D1 u.",
            Performances, States, Shorthand.None, m => m.C1, (m, v) => m with { C1 = v })
        {
            OtherForm = ["Q", "R", "N"],
            ReplacedBy = ["Q", "R"],
            IsWeight = true,
        },
        new MatrixKey(
            "D1", "How the inputs enter z. It needs C1.",
            Performances, Inputs, Shorthand.Zero, m => m.D1, (m, v) => m with { D1 = v })
        {
            OtherNames = ["D12"],
            Default = Zero,
            DefaultText = "0",
            OtherForm = ["Q", "R", "N"],
            ReplacedBy = ["Q", "R"],
            IsWeight = true,
        },
        new MatrixKey(
            "X0", "The covariance of the initial state.",
            States, States, Shorthand.Outer, m => m.X0, (m, v) => m with { X0 = v })
        {
            Default = (m, i, j) => m.HasStep ? 0 : Identity(m, i, j),
            DefaultText = "I; 0 beside a step",
            OtherForm = ["B1"],
        },
        new MatrixKey(
            "B1", "Instead of X0: how a disturbance w enters. J is then the squared H2 norm.",
            States, Disturbances, Shorthand.None, m => m.B1, (m, v) => m with { B1 = v })
        {
            OtherForm = ["X0"],
        },
        new MatrixKey(
            "D11", "How w enters z. It needs B1 and C1.",
            Performances, Disturbances, Shorthand.Zero, m => m.D11, (m, v) => m with { D11 = v })
        {
            Default = Zero,
            DefaultText = "0",
            ZeroIsAbsent = true,
            IsWeight = true,
            Format = 2,
        },
        new MatrixKey(
            "D21", "How w enters y. It needs B1.",
            Outputs, Disturbances, Shorthand.Zero, m => m.D21, (m, v) => m with { D21 = v })
        {
            Default = Zero,
            DefaultText = "0",
            ZeroIsAbsent = true,
            Format = 2,
        },
        new MatrixKey(
            "noise", "The q×q covariance, or in continuous time the intensity, of a sensor noise apart from w.",
            Outputs, Outputs, Shorthand.Diagonal, m => m.Noise, (m, v) => m with { Noise = v })
        {
            Default = Zero,
            DefaultText = "0",
            InWorkspace = InWorkspace.Never,
            Format = 2,
        },
        new MatrixKey(
            "loadStep", "The m×m covariance of a step at the plant's inputs. The energy of its transient adds to J.",
            Inputs, Inputs, Shorthand.Diagonal, m => m.LoadStep, (m, v) => m with { LoadStep = v })
        {
            Default = Zero,
            DefaultText = "I with integral action, unless a step, B1 or X0 is given",
            IsWeight = true,
            InWorkspace = InWorkspace.Never,
            Format = 2,
        },
        new MatrixKey(
            "setpointStep",
                "The covariance of a step in the setpoints, one for each integrator. The energy of its transient adds to J.",
            Integrators, Integrators, Shorthand.Diagonal, m => m.SetpointStep, (m, v) => m with { SetpointStep = v })
        {
            Default = Zero,
            DefaultText = "as loadStep",
            IsWeight = true,
            InWorkspace = InWorkspace.Never,
            Format = 2,
        },
        new NamesKey(
            "states", "The names of the states.",
            States, m => m.States, (m, v) => m with { States = v })
        {
            DefaultText = "x1, x2, …",
            InWorkspace = InWorkspace.IfItFits,
            Format = 2,
        },
        new NamesKey(
            "inputs", "The names of the inputs.",
            Inputs, m => m.Inputs, (m, v) => m with { Inputs = v })
        {
            DefaultText = "u1, u2, …",
            InWorkspace = InWorkspace.IfItFits,
            Format = 2,
        },
        new NamesKey(
            "outputs", "The names of the outputs.",
            Outputs, m => m.Outputs, (m, v) => m with { Outputs = v })
        {
            DefaultText = "y1, y2, …",
            InWorkspace = InWorkspace.IfItFits,
            Format = 2,
        },
        new Key<Controller?>(
            "controller",
                "The law whose parameters are K: static, pi, pd, pid, one of these with a filter or the outputs to integrate, or an order.",
            m => ((Problem)m).Controller, (m, v) => (Problem)m with { Controller = v })
        {
            PerModel = false,
            DefaultText = "static",
            InWorkspace = InWorkspace.Never,
            Format = 2,
        },
        new ChoiceKey(
            "feedback", "Positive is u = K y, and negative is u = −K y, as lqr has it. Every key about K follows it.",
            ["positive", "negative"], m => (int)((Problem)m).Feedback, (m, v) => (Problem)m with { Feedback = (Feedback)v })
        {
            PerModel = false,
            DefaultText = "positive; negative for pi, pd and pid",
        },
        new MatrixKey(
            "structure", "A mask in which 0 forces an entry of K to zero.",
            GainRows, GainColumns, Shorthand.Mask, m => ((Problem)m).Structure, (m, v) => (Problem)m with { Structure = v })
        {
            PerModel = false,
            Default = (_, _, _) => 1,
            HoldsForEachTerm = true,
            DefaultText = "all free",
        },
        new MatrixKey(
            "fixed", "The values that K must take, with null where it is free.",
            GainRows, GainColumns, Shorthand.Zero, m => ((Problem)m).Fixed, (m, v) => (Problem)m with { Fixed = v })
        {
            PerModel = false,
            Default = (_, _, _) => double.NaN,
            HasGaps = true,
        },
        new Key<IReadOnlyList<Equality>>(
            "constraints", "A list of linear equalities on K.",
            m => ((Problem)m).Constraints, (m, v) => (Problem)m with { Constraints = v })
        {
            PerModel = false,
        },
        new MatrixKey(
            "K0", "A first guess, or the gain in service. It need not be stable or allowed.",
            GainRows, GainColumns, Shorthand.Zero, m => ((Problem)m).K0, (m, v) => (Problem)m with { K0 = v })
        {
            PerModel = false,
            Default = Zero,
        },
        new MatrixKey(
            "lower", "Lower bounds on K, with null where open.",
            GainRows, GainColumns, Shorthand.Fill, m => ((Problem)m).Lower, (m, v) => (Problem)m with { Lower = v })
        {
            HoldsForEachTerm = true,
            PerModel = false,
            Default = (_, _, _) => double.NaN,
            HasGaps = true,
        },
        new MatrixKey(
            "upper", "Upper bounds on K, with null where open.",
            GainRows, GainColumns, Shorthand.Fill, m => ((Problem)m).Upper, (m, v) => (Problem)m with { Upper = v })
        {
            HoldsForEachTerm = true,
            PerModel = false,
            Default = (_, _, _) => double.NaN,
            HasGaps = true,
        },
        new ChoiceKey(
            "norm", "With h2, J is the squared H2 norm from w and the noise to z. With hinf, it is the H∞ norm, not squared.",
            ["h2", "hinf"], m => (int)(((Problem)m).Norm ?? Norm.H2), (m, v) => (Problem)m with { Norm = (Norm)v })
        {
            PerModel = false,
            DefaultText = "h2",
            IsStated = m => ((Problem)m).Norm is not null,
            InWorkspace = InWorkspace.Never,
            Format = 2,
        },
        .. LimitKeys.All,
        new Key<IReadOnlyList<Model>>(
            "models", "Plants that share one K. Each takes what it leaves out from the top level.",
            m => ((Problem)m).Models, (m, v) => (Problem)m with { Models = v })
        {
            PerModel = false,
        },
        new ChoiceKey(
            "objective", "Mean is the weighted average of the models' costs, and worst the largest weight × cost.",
            ["mean", "worst"], m => (int)((Problem)m).Objective, (m, v) => (Problem)m with { Objective = (Objective)v })
        {
            PerModel = false,
            DefaultText = "mean",
        },
    ];

    /// <summary>The key that only an entry of <c>models</c> has.</summary>
    public static readonly Key<double> Weight =
        new("weight", "The weight of this model's cost.", m => m.Weight, (m, v) => m with { Weight = v });

    public static readonly MatrixKey[] Matrices = [.. All.OfType<MatrixKey>()];

    public static Key Named(string name) => Array.Find(All, key => key.Name == name) ?? throw new KeyNotFoundException(name);

    /// <summary>Null for any other name than that of a matrix.</summary>
    public static MatrixKey? Matrix(string name) => Array.Find(Matrices, key => key.Name == name);

    /// <summary>The models that count, each with what it inherits: those listed, or else the problem itself.</summary>
    public static IEnumerable<Model> ModelsOf(Problem problem) =>
        problem.Models.Count == 0 ? [problem] : problem.Models.Select(model => Inherit(model, problem));

    /// <summary>A model with what it leaves out taken from the base, but for its name and what its own keys replace.</summary>
    public static Model Inherit(Model model, Model basis)
    {
        bool Has(string name) => Named(name).IsGiven(model);
        Model whole = model;
        foreach (Key key in All.Where(key => key.PerModel && key.Name != "name" && key.IsGiven(basis) && !key.IsGiven(model)))
        {
            if (!(key.ReplacedBy?.All(Has) ?? key.OtherForm.Any(Has)))
                whole = key.Copied(whole, basis);
        }
        return whole;
    }

    /// <summary>The earliest stored format that holds all of a problem.</summary>
    public static int FormatOf(Problem problem) => All
        .Where(key => key.IsGiven(problem) || (key.PerModel && problem.Models.Any(key.IsGiven)))
        .Max(key => problem.Models.Append(problem).Any(model => (key.PerModel || model is Problem)
            && SparseMatrices.IsKept(key.ValueOf(model) as Matrix<double>)) ? 2 : key.Format);

    private static double Identity(Model model, int row, int column) => row == column ? 1 : 0;

    private static double Zero(Model model, int row, int column) => 0;
}
