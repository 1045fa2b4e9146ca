using MathNet.Numerics.LinearAlgebra;
using Polynomials = System.Collections.Generic.IReadOnlyList<System.Collections.Generic.IReadOnlyList<System.Collections.Generic.IReadOnlyList<double>>>;

namespace Gainsmith.Numerics.Problems;

/// <summary>A key of a problem, with all that reading, inheriting, editing, storing and documenting need to know of it.</summary>
/// <param name="Name">Its spelling in files and messages.</param>
/// <param name="Meaning">A sentence for the schema and the manual.</param>
internal abstract record Key(string Name, string Meaning)
{
    public string[] OtherNames { get; init; } = [];

    /// <summary>The default, as the manual words it.</summary>
    public string DefaultText { get; init; } = "";

    /// <summary>Whether each of the models may have its own.</summary>
    public bool PerModel { get; init; } = true;

    /// <summary>The keys that say the same thing in another form, and so cannot stand beside this one.</summary>
    public string[] OtherForm { get; init; } = [];

    /// <summary>The keys that a model must all have so as not to inherit this one; by default, any of the other form.</summary>
    public string[]? ReplacedBy { get; init; }

    public InWorkspace InWorkspace { get; init; }

    /// <summary>The first stored format that has it. A job that uses it is refused by a version that would overlook it.</summary>
    public int Format { get; init; } = 1;

    public abstract bool IsGiven(Model model);

    public abstract object? ValueOf(Model model);

    /// <summary>The model with the value that another has.</summary>
    public abstract Model Copied(Model to, Model from);
}

/// <summary>When a variable of a saved workspace that has the name of a key counts as that key without being asked for.</summary>
internal enum InWorkspace
{
    Always,
    IfItFits,

    /// <summary>Its name too often means something else.</summary>
    Never,
}

/// <summary>A key with the property that holds it.</summary>
internal record Key<T>(string Name, string Meaning, Func<Model, T> Get, Func<Model, T, Model> Set) : Key(Name, Meaning)
{
    public override bool IsGiven(Model model) => Get(model) is not null;

    public override object? ValueOf(Model model) => Get(model);

    public override Model Copied(Model to, Model from) => Set(to, Get(from));
}

/// <summary>A name for each state, input or output.</summary>
internal sealed record NamesKey(
    string Name, string Meaning, Dimension Count,
    Func<Model, IReadOnlyList<string>?> Get, Func<Model, IReadOnlyList<string>?, Model> Set)
    : Key<IReadOnlyList<string>?>(Name, Meaning, Get, Set);

/// <summary>A polynomial for each output and input, with its highest power first.</summary>
internal sealed record PolynomialsKey(string Name, string Meaning, Func<Model, Polynomials?> Get, Func<Model, Polynomials?, Model> Set)
    : Key<Polynomials?>(Name, Meaning, Get, Set);

/// <summary>One of a few words. The value is its place among them.</summary>
internal sealed record ChoiceKey(string Name, string Meaning, string[] Words, Func<Model, int> Get, Func<Model, int, Model> Set)
    : Key<int>(Name, Meaning, Get, Set)
{
    /// <summary>For a key whose default differs from no value at all: whether a problem has it.</summary>
    public Predicate<Model>? IsStated { get; init; }

    public override bool IsGiven(Model model) => IsStated?.Invoke(model) ?? true;
}

/// <summary>What a number or a vector stands for, where a key needs a matrix.</summary>
internal enum Shorthand
{
    /// <summary>A vector is turned to fit. The key settles a size of the plant.</summary>
    None,

    /// <summary>Also, a lone 0 is a matrix of zeros.</summary>
    Zero,

    /// <summary>Any number fills the matrix.</summary>
    Fill,

    /// <summary>A number is a multiple of I, and a vector is the diagonal. The matrix is symmetric and semidefinite.</summary>
    Diagonal,

    /// <summary>As <see cref="Diagonal"/>, but a vector x stands for xxᵀ.</summary>
    Outer,

    /// <summary>As <see cref="Zero"/>, and the word "diagonal" stands for I.</summary>
    Mask,

    /// <summary>A number fills the matrix, and a row stands for every row.</summary>
    PerInput,
}

internal sealed record MatrixKey(
    string Name, string Meaning, Dimension Rows, Dimension Columns, Shorthand Shorthand,
    Func<Model, Matrix<double>?> Get, Func<Model, Matrix<double>?, Model> Set)
    : Key<Matrix<double>?>(Name, Meaning, Get, Set)
{
    /// <summary>The entry in a row and a column where a model lacks the key; null for a key without a default.</summary>
    public Func<Model, int, int, double>? Default { get; init; }

    /// <summary>Whether an entry may be left open, as null or NaN.</summary>
    public bool HasGaps { get; init; }

    /// <summary>Whether it only says what things cost, so that a sweep compares its points without changes to it.</summary>
    public bool IsWeight { get; init; }

    /// <summary>Whether zeros of any size stand for a key that is left out, as many published plants have them.</summary>
    public bool ZeroIsAbsent { get; init; }

    /// <summary>Whether, for a PID, an m×q matrix stands for each term of K.</summary>
    public bool HoldsForEachTerm { get; init; }

    /// <summary>Whether a large one that comes as a sparse matrix stays so.</summary>
    public bool MayBeSparse => Rows == Dimension.States && Columns == Dimension.States && !IsSymmetric;

    public bool IsSymmetric => Shorthand is Shorthand.Diagonal or Shorthand.Outer;

    /// <summary>The matrix of a model, or the default at its size; null where there is neither.</summary>
    public Matrix<double>? ValueIn(Model model, Sizes sizes)
    {
        Matrix<double>? given = Get(model);
        if (given is not null && !(ZeroIsAbsent && Dense.Vectors.IsZero(given)))
            return Shorthand == Shorthand.PerInput ? Delays.Expanded(given, sizes) : HoldsForEachTerm ? sizes.Layout.ForEachTerm(given) : given;
        (int rows, int columns) = (sizes[Rows].Size, sizes[Columns].Size);
        return Default is null || rows * columns == 0 ? null : Matrix<double>.Build.Dense(rows, columns, (i, j) => Default(model, i, j));
    }
}
