using MathNet.Numerics.LinearAlgebra;

namespace Gainsmith.Numerics.Systems;

/// <summary>A way into a plant and a way out of it, whose closed loop has a peak.</summary>
/// <remarks><c>dx/dt = Ax + B₁w + Bu, z = C₁x + D₁₁w + D₁₂u, y = Cx + D₂₁w + Du</c>. Neither w nor z is empty.</remarks>
internal sealed record Channel(Matrix<double> B1, Matrix<double> C1, Matrix<double> D11, Matrix<double> D12, Matrix<double> D21);
