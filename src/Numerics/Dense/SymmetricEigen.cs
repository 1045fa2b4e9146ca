using System.Runtime.CompilerServices;

namespace Gainsmith.Numerics.Dense;

/// <summary>Eigenvalues and eigenvectors of a symmetric matrix, by Householder reduction and QR steps with Wilkinson's shift.</summary>
internal static unsafe class SymmetricEigen
{
    /// <summary>
    /// Writes the eigenvalues in ascending order and overwrites row i of A with eigenvector i, using 2n doubles of work space.
    /// False if A is not finite or the iteration does not converge.
    /// </summary>
    public static bool Decompose(Span<double> a, int n, Span<double> values, Span<double> work)
    {
        fixed (double* z = a[..(n * n)], d = values[..n], e = work[..(2 * n)])
        {
            double unit = Normalize(z, n * n);
            if (double.IsNaN(unit))
                return false;
            Tridiagonalize(z, n, d, e, e + n);
            if (!Diagonalize(z, n, d, e))
                return false;
            Sort(z, n, d, unit);
            return true;
        }
    }

    /// <summary>Divides by a power of two near the largest entry and returns it, or NaN if an entry is not finite.</summary>
    [MethodImpl(Compile.Hot)]
    private static double Normalize(double* a, int count)
    {
        double total = 0;
        for (int i = 0; i < count; i++)
            total += Math.Abs(a[i]);
        if (!double.IsFinite(total))
            return double.NaN;
        if (total is 0 or (> 1e-9 and < 1e18))
            return 1;
        double unit = Math.ScaleB(1, Math.Clamp(Math.ILogB(total), -1000, 1000));
        for (int i = 0; i < count; i++)
            a[i] /= unit;
        return unit;
    }

    /// <summary>Leaves the diagonal in d, the entry (i, i + 1) in e[i], and the transposed basis in A.</summary>
    [MethodImpl(Compile.Hot)]
    private static void Tridiagonalize(double* a, int n, double* d, double* e, double* w)
    {
        // Row k keeps the v of its reflection I − vvᵀ, to the right of the diagonal.
        for (int k = 0; k < n; k++)
        {
            int length = n - k - 1;
            double* v = a + k * n + k + 1;
            d[k] = v[-1];
            if (length == 0)
                break;
            double head = e[k] = v[0], tail = Vectors.Dot(v + 1, v + 1, length - 1), factor = 0;
            if (tail > 1e-290)
            {
                e[k] = -Math.CopySign(Math.Sqrt(head * head + tail), head);
                factor = 1 / Math.Sqrt(e[k] * (e[k] - head));
            }

            v[0] -= e[k];
            for (int i = 0; i < length; i++)
                v[i] *= factor;
            if (factor == 0)
                continue;
            for (int i = 0; i < length; i++)
                w[i] = Vectors.Dot(v + (i + 1) * n, v, length);
            Vectors.AddScaled(w, -0.5 * Vectors.Dot(w, v, length), v, length);
            for (int i = 0; i < length; i++)
            {
                Vectors.AddScaled(v + (i + 1) * n, -v[i], w, length);
                Vectors.AddScaled(v + (i + 1) * n, -w[i], v, length);
            }
        }

        for (int k = n - 1; k >= 0; k--)
        {
            int length = n - k - 1;
            double* v = a + k * n + k + 1;
            for (int i = 1; i <= length && length > 1; i++)
                Vectors.AddScaled(v + i * n, -Vectors.Dot(v + i * n, v, length), v, length);
            for (int j = 0; j < n; j++)
                a[k * n + j] = j == k ? 1 : 0;
        }
    }

    [MethodImpl(Compile.Hot)]
    private static bool Diagonalize(double* z, int n, double* d, double* e)
    {
        for (int last = n - 1, budget = 30 * n; last > 0;)
        {
            int top = last;
            while (top > 0 && Math.Abs(e[top - 1]) > 1.2e-16 * (Math.Abs(d[top - 1]) + Math.Abs(d[top])) + 1e-60)
                top--;
            if (top > 0)
                e[top - 1] = 0;
            if (top == last)
            {
                last--;
                continue;
            }

            if (--budget < 0)
                return false;
            double half = 0.5 * (d[last - 1] - d[last]), square = e[last - 1] * e[last - 1];
            double x = d[top] - d[last] + square / (half + Math.CopySign(Math.Sqrt(half * half + square), half)), y = e[top];
            for (int k = top; k < last; k++)
            {
                double sum = x * x + y * y, r = sum > 1e-280 ? Math.Sqrt(sum) : double.Hypot(x, y);
                (double c, double s) = r == 0 ? (1, 0) : (x / r, y / r);
                if (k > top)
                    e[k - 1] = r;
                double mixed = s * (d[k + 1] - d[k]) + 2 * c * e[k];
                d[k] += s * mixed;
                d[k + 1] -= s * mixed;
                x = e[k] = c * mixed - e[k];
                if (k + 1 < last)
                {
                    y = s * e[k + 1];
                    e[k + 1] *= c;
                }

                Vectors.Rotate(z + k * n, z + (k + 1) * n, n, c, s);
            }
        }

        return true;
    }

    [MethodImpl(Compile.Hot)]
    private static void Sort(double* z, int n, double* d, double unit)
    {
        for (int i = 0; i < n; i++)
        {
            int least = i;
            for (int j = i + 1; j < n; j++)
                least = d[j] < d[least] ? j : least;
            (d[least], d[i]) = (d[i], d[least] * unit);
            for (int j = 0; j < n && least != i; j++)
                (z[i * n + j], z[least * n + j]) = (z[least * n + j], z[i * n + j]);
        }
    }
}
