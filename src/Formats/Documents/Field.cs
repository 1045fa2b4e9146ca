using Gainsmith.Numerics.Messages;

namespace Gainsmith.Formats.Documents;

/// <summary>A named value. It is decoded when it is first needed, so a variable that nobody needs can do no harm.</summary>
internal sealed record Field
{
    private readonly Lazy<Value> _value;

    public Field(string name, Place place, Func<Value> decode) =>
        (Name, Place, _value) = (name, place, new(decode, LazyThreadSafetyMode.None));

    public Field(string name, Place place, Value value)
        : this(name, place, () => value)
    {
    }

    public string Name { get; init; }

    public Place Place { get; }

    /// <summary>Where the value came from, in words, if its name and place do not say it: "argument 3 of lqr".</summary>
    public string? Origin { get; init; }

    /// <summary>The variables from which a script computed this one.</summary>
    public IReadOnlyCollection<string> Ingredients { get; init; } = [];

    /// <summary>What it may hold besides its value: the systems in statements that are not understood, or the insides of a function or a file.</summary>
    public IReadOnlyList<Value> Traces { get; init; } = [];

    /// <exception cref="InvalidProblemException">The value cannot be read.</exception>
    public Value Value => _value.Value is Unreadable unreadable ? throw new InvalidProblemException(unreadable.Reason) : _value.Value;

    /// <summary>The value, or null where it cannot be read.</summary>
    public Value? Peek() => Glimpse() is not Unreadable and var readable ? readable : null;

    /// <summary>The value, which may be <see cref="Unreadable"/>.</summary>
    public Value Glimpse()
    {
        try
        {
            return _value.Value;
        }
        catch (InvalidProblemException error)
        {
            return new Unreadable(error.Message);
        }
    }

    /// <summary>An error whose sentence starts with the name of this field.</summary>
    public InvalidProblemException Error(string predicate) => Place.KeyError(UserText.Plain(Name), predicate);
}
