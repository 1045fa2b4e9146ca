namespace Gainsmith.Numerics.Problems;

/// <summary>Bad input. The message is for the user: it names the key, the place and the cause.</summary>
internal sealed class InvalidProblemException(string message, Exception? cause = null) : Exception(message, cause);
