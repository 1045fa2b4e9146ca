namespace Gainsmith.Numerics.Messages;

/// <summary>Bad input. Its parts are data, so that a command and a request can each word it in their own terms.</summary>
/// <param name="cause">What is wrong: a sentence, or the rest of the one that <see cref="Key"/> begins.</param>
/// <param name="inner">The fault that led to this one.</param>
internal sealed class InvalidProblemException(string cause, Exception? inner = null) : Exception(null, inner)
{
    /// <summary>Where the fault stands, such as <c>plant.json: line 3</c> or <c>models[2]</c>.</summary>
    public string? Place { get; init; }

    /// <summary>The key or the entry at fault, or with <see cref="IsOption"/> the option: its flag without the dashes.</summary>
    public string? Key { get; init; }

    public bool IsOption { get; init; }

    /// <summary>Whether it proves that no gain meets all the equalities and bounds.</summary>
    public bool LeavesNoGain { get; init; }

    /// <summary>The entries of K, by rows, that the problem leaves free but that would have to be zero.</summary>
    public int[] HeldAtZero { get; init; } = [];

    /// <summary>Advice that names flags, and so helps only on a command line.</summary>
    public string? FlagAdvice { get; init; }

    public string Cause => cause;

    public override string Message => Sentence(IsOption ? $"--{Key}" : Key) + (FlagAdvice is null ? "" : $" {FlagAdvice}");

    public static InvalidProblemException OfKey(string key, string cause) => new(cause) { Key = key };

    public static InvalidProblemException Contradiction(string? key, string cause) =>
        new(cause) { Key = key, LeavesNoGain = true };

    public static InvalidProblemException OfOption(string option, string cause) =>
        new(cause) { Key = option, IsOption = true };

    /// <summary>The place and the cause, under any spelling of the key.</summary>
    public string Sentence(string? key) => (Place is null ? "" : $"{Place}: ") + (key is null ? "" : $"{key} ") + cause;

    /// <summary>The same fault, seen from the file or the list that holds its place.</summary>
    public InvalidProblemException Within(string outer) => new(cause, this)
    {
        Place = Place is null ? outer : $"{outer}: {Place}",
        Key = Key,
        IsOption = IsOption,
        FlagAdvice = FlagAdvice,
    };
}
