using Gainsmith.Numerics.Messages;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Problems;

/// <summary>A named part of K, such as Ki or Bc.</summary>
internal sealed record GainBlock(string Name, int Row, int Rows, int Column, int Columns)
{
    public Matrix<double> Of(Matrix<double> k) => k.SubMatrix(Row, Rows, Column, Columns);
}

/// <summary>Where each term of a controller stands in K, for a plant with m inputs and q outputs.</summary>
internal sealed record GainLayout(Controller? Controller, int Inputs, int Outputs)
{
    /// <summary>The states of a controller of fixed order; 0 for any other.</summary>
    public int Order => Controller is { Type: ControllerType.FixedOrder } ? Controller.Order : 0;

    /// <summary>The output of each integrator, counted from 0.</summary>
    public int[] Integrated => Controller is not { HasIntegral: true } ? []
        : [.. Controller.Integrate?.Select(output => output - 1) ?? Enumerable.Range(0, Outputs)];

    public int Rows => Inputs + Order;

    public int Columns => Blocks[^1].Column + Blocks[^1].Columns;

    public bool IsPid => Controller is { IsPid: true };

    public bool HasStates => IsPid || Order > 0;

    public GainBlock[] Blocks
    {
        get
        {
            (int m, int q, int k, int integrators) = (Inputs, Outputs, Order, Integrated.Length);
            if (k > 0)
                return [new("Dc", 0, m, 0, q), new("Cc", 0, m, q, k), new("Bc", m, k, 0, q), new("Ac", m, k, q, k)];
            GainBlock[] terms =
            [
                new(IsPid ? "Kp" : "K", 0, m, 0, q),
                new("Ki", 0, m, q, integrators),
                new("Kd", 0, m, q + integrators, Controller is { HasDerivative: true } ? q : 0),
            ];
            return [terms[0], .. terms[1..].Where(term => term.Columns > 0)];
        }
    }

    public GainBlock? Block(string name) => Array.Find(Blocks, block => block.Name == name);

    /// <summary>The output that a column of K acts on; null for a state of the controller.</summary>
    public int? OutputOf(int column) => column < Outputs ? column
        : Order > 0 ? null
        : column - Outputs < Integrated.Length ? Integrated[column - Outputs]
        : column - Outputs - Integrated.Length;

    /// <summary>An entry of K in the terms of the controller: <c>Ki[1,2]</c>.</summary>
    public string NameOf(int row, int column)
    {
        GainBlock block = Array.FindLast(Blocks, block => row >= block.Row && column >= block.Column)!;
        return Wording.Entry(block.Name, row - block.Row, column - block.Column);
    }

    /// <summary>For a PID, an m×q matrix as it holds for each term. Any other matrix stays as it is.</summary>
    public Matrix<double> ForEachTerm(Matrix<double> matrix)
    {
        if (!IsPid || (matrix.RowCount, matrix.ColumnCount) != (Inputs, Outputs))
            return matrix;
        int[] outputs = [.. Enumerable.Range(0, Columns).Select(column => OutputOf(column)!.Value)];
        return Matrix<double>.Build.Dense(Inputs, outputs.Length, (i, j) => matrix.At(i, outputs[j]));
    }
}
