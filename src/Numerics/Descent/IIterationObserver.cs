namespace Gainsmith.Numerics.Descent;

/// <summary>Hears of every step, on the thread that took it.</summary>
internal interface IIterationObserver
{
    void Stepped(double gradientNorm, int trials, bool indefinite);
}
