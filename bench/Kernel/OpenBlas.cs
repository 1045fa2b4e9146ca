using System.Runtime.InteropServices;

namespace Gainsmith.Bench.Kernel;

/// <summary>The peer: Debian's libopenblas0-pthread on one thread. Matrices are column-major.</summary>
internal static unsafe partial class OpenBlas
{
    private const string Library = "libopenblas.so.0";

    /// <summary>Limits the library to one thread, and names its version and the kernel that it chose for this processor.</summary>
    public static string Start()
    {
        SetThreads(1);
        return $"{Marshal.PtrToStringUTF8(Configuration())}; core {Marshal.PtrToStringUTF8(CoreName())}";
    }

    /// <summary><c>C = α·op(A)·op(B) + β·C</c>, where C is m×n and op is 'N' or 'T'.</summary>
    public static void Gemm(char opA, char opB, int m, int n, int k, double alpha, double[] a, double[] b, double beta, double[] c)
    {
        int strideOfA = opA == 'N' ? m : k, strideOfB = opB == 'N' ? k : n;
        fixed (double* pa = a, pb = b, pc = c)
            Dgemm(&opA, &opB, &m, &n, &k, &alpha, pa, &strideOfA, pb, &strideOfB, &beta, pc, &m, 1, 1);
    }

    /// <summary>Overwrites A with T, where <c>A = UTUᵀ</c>.</summary>
    public static void Schur(int n, double[] a, double[] u, double[] real, double[] imaginary, double[] work)
    {
        char vectors = 'V', sort = 'N';
        int sorted, length = work.Length, info;
        fixed (double* pa = a, pu = u, pr = real, pi = imaginary, pw = work)
            Dgees(&vectors, &sort, null, &n, pa, &n, &sorted, pr, pi, pu, &n, pw, &length, null, &info, 1, 1);
        Require(info == 0, "dgees");
    }

    /// <summary>Overwrites C with the X of <c>op(T)·X + X·op(T)ᵀ = C</c>.</summary>
    public static void Lyapunov(char op, int n, double[] t, double[] c)
    {
        char other = op == 'N' ? 'T' : 'N';
        int sign = 1, info;
        double scale;
        fixed (double* pt = t, pc = c)
            Dtrsyl(&op, &other, &sign, &n, &n, pt, &n, pt, &n, pc, &n, &scale, &info, 1, 1);
        Require(info == 0 && scale == 1, "dtrsyl");
    }

    /// <summary>Overwrites b with <c>A⁻¹b</c> for a positive definite A.</summary>
    public static void SolveDefinite(int n, double[] a, double[] b)
    {
        char triangle = 'L';
        int columns = 1, info;
        fixed (double* pa = a, pb = b)
            Dposv(&triangle, &n, &columns, pa, &n, pb, &n, &info, 1);
        Require(info == 0, "dposv");
    }

    private static void Require(bool succeeded, string routine)
    {
        if (!succeeded)
            throw new InvalidOperationException($"{routine} failed.");
    }

    [LibraryImport(Library, EntryPoint = "openblas_set_num_threads")]
    private static partial void SetThreads(int count);

    [LibraryImport(Library, EntryPoint = "openblas_get_config")]
    private static partial nint Configuration();

    [LibraryImport(Library, EntryPoint = "openblas_get_corename")]
    private static partial nint CoreName();

    [LibraryImport(Library, EntryPoint = "dgemm_")]
    private static partial void Dgemm(
        void* opA, void* opB, int* m, int* n, int* k, double* alpha, double* a, int* lda, double* b, int* ldb, double* beta, double* c, int* ldc, nint length1, nint length2);

    [LibraryImport(Library, EntryPoint = "dgees_")]
    private static partial void Dgees(
        void* vectors, void* sort, void* select, int* n, double* a, int* lda, int* sorted, double* real, double* imaginary, double* u, int* ldu,
        double* work, int* length, int* flags, int* info, nint length1, nint length2);

    [LibraryImport(Library, EntryPoint = "dtrsyl_")]
    private static partial void Dtrsyl(
        void* opA, void* opB, int* sign, int* m, int* n, double* a, int* lda, double* b, int* ldb, double* c, int* ldc, double* scale, int* info, nint length1, nint length2);

    [LibraryImport(Library, EntryPoint = "dposv_")]
    private static partial void Dposv(void* triangle, int* n, int* columns, double* a, int* lda, double* b, int* ldb, int* info, nint length);
}
