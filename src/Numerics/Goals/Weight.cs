using System.Runtime.CompilerServices;
using Gainsmith.Numerics.Dense;
using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Goals;

/// <summary>A symmetric n×n weight M, which is usually diagonal.</summary>
internal sealed unsafe class Weight<TV>(Arena arena, int n) where TV : unmanaged, ILanes<TV>
{
    private readonly Block _matrix = arena.Matrix(n, n);
    private bool _diagonal;

    public void Set(Matrix<double> weight)
    {
        _matrix.CopyTransposed(weight);
        _diagonal = true;
        for (int i = 1; i < n && _diagonal; i++)
            _diagonal = _matrix.Part(i, 0, 1, i).IsZero();
    }

    /// <summary>Writes <c>VᵀMV</c>, where V is an orthogonal matrix whose rows are multiplied by <paramref name="scale"/>.</summary>
    [MethodImpl(Compile.Hot)]
    public void Transform(in Block result, in Block v, double* scale, in Block work, CancellationToken stop)
    {
        if (_diagonal)
        {
            double first = _matrix[0][0] * scale[0] * scale[0];
            int alike = 1;
            while (alike < n && _matrix[alike][alike] * scale[alike] * scale[alike] == first)
                alike++;
            if (alike == n)
            {
                result.SetIdentity(first);
                return;
            }

            for (int i = 0; i < n; i++)
                Rows<TV>.Scale(work[i], _matrix[i][i], v[i], n);
        }
        else
        {
            Gemm<TV>.Multiply(work, _matrix, v, stop: stop);
        }

        Gemm<TV>.MultiplyTransposed(result, v, work, stop: stop);
    }
}
