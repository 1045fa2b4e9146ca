using Gainsmith.Numerics.Dense;
using Gainsmith.Numerics.Systems;
using MathNet.Numerics.LinearAlgebra;
using static Gainsmith.Numerics.Systems.StateSpace;
using Complex = System.Numerics.Complex;

namespace Gainsmith.Numerics.Analysis;

/// <summary>A plant under a controller. The state x holds the plant's states and then the controller's.</summary>
/// <remarks>The plant's input is <c>u = Fx + M(d + Dr r)</c> for a load d and setpoints r, with <c>M = (I − Dc D)⁻¹</c>.</remarks>
internal sealed class Loop
{
    /// <param name="plant">The plant without the controller.</param>
    /// <param name="sampleTime">The step in seconds; 0 in continuous time.</param>
    /// <param name="law">The controller, from y and then any setpoints to u, with the sign applied.</param>
    public Loop(Plant plant, double sampleTime, StateSpace law)
    {
        (Plant, SampleTime, Law) = (plant, sampleTime, law);
        int n = plant.States, m = plant.Inputs, q = plant.Outputs;
        Matrix<double> d = plant.D ?? Matrix<double>.Build.Dense(q, m);
        StateSpace feedback = law with { B = Part(law.B, 0, law.States, 0, q), D = Part(law.D, 0, m, 0, q) };

        Matrix<double> a = plant.A.Resize(States, States), f = Times(feedback.D, plant.C).Resize(m, States);
        AddAt(a, n, 0, Times(feedback.B, plant.C));
        AddAt(a, n, n, law.A);
        AddAt(f, 0, n, law.C);
        B = plant.B.Resize(States, m);
        AddAt(B, n, 0, Times(feedback.B, d));

        M = (Matrix<double>.Build.DenseIdentity(m) - Times(feedback.D, d)).Inverse();
        F = Times(M, f);
        A = a + Times(B, F);
        Signals = (plant.C.Resize(q, States) + Times(d, F)).Stack(F);
        Poles = Spectrum.Of(A);
    }

    /// <summary>The loop of <c>u = Ky</c>.</summary>
    public Loop(Plant plant, double sampleTime, Matrix<double> k)
        : this(plant, sampleTime, Zeros(0, plant.Outputs, plant.Inputs) with { D = k })
    {
    }

    public Plant Plant { get; }

    public StateSpace Law { get; }

    /// <summary>The step in seconds; 0 in continuous time.</summary>
    public double SampleTime { get; }

    public int States => Plant.States + Law.States;

    public Matrix<double> M { get; }

    public Matrix<double> F { get; }

    /// <summary>The closed-loop state matrix.</summary>
    public Matrix<double> A { get; }

    /// <summary>How the plant's input drives the states.</summary>
    public Matrix<double> B { get; }

    /// <summary>From the states to y and then u.</summary>
    public Matrix<double> Signals { get; }

    public Complex[] Poles { get; }

    /// <summary>The poles in the s-plane: ln λ / step when sampled, without those at λ = 0.</summary>
    public IEnumerable<Complex> ContinuousPoles =>
        SampleTime > 0 ? Poles.Where(pole => pole != 0).Select(pole => Complex.Log(pole) / SampleTime) : Poles;

    /// <summary>The loop from the loads and then the setpoints, to y and then the controller's output.</summary>
    public StateSpace Driven()
    {
        int m = Plant.Inputs, q = Plant.Outputs, setpoints = Law.D.ColumnCount - q;
        Matrix<double> load = Matrix<double>.Build.DenseIdentity(m, m + setpoints), u = load.Clone();
        AddAt(u, 0, m, Part(Law.D, 0, m, q, setpoints));
        u = Times(M, u);
        Matrix<double> b = Times(B, u), y = Times(Plant.D ?? Matrix<double>.Build.Dense(q, m), u);
        AddAt(b, Plant.States, m, Part(Law.B, 0, Law.States, q, setpoints));
        return new(A, b, Signals, y.Stack(u - load));
    }

    /// <summary>The same signals while nothing has reached y yet, so that the controller acts alone.</summary>
    public StateSpace DrivenOpen()
    {
        int m = Plant.Inputs, q = Plant.Outputs, setpoints = Law.D.ColumnCount - q;
        StateSpace open = Zeros(Law.States, m + setpoints, q + m) with { A = Law.A };
        AddAt(open.B, 0, m, Part(Law.B, 0, Law.States, q, setpoints));
        AddAt(open.C, q, 0, Law.C);
        AddAt(open.D, q, m, Part(Law.D, 0, m, q, setpoints));
        return open;
    }
}
