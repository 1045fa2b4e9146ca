using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Gainsmith.Grains.Placement;
using Microsoft.Extensions.DependencyInjection;

namespace Gainsmith.Grains.Compute;

/// <summary>
/// The activation of a start grain. Orleans' own brings a service scope, a scheduler, a message loop and two timers, which together
/// cost a third of a small start. This one only stands in the silo's catalog, and runs each call on the thread that delivers it.
/// </summary>
internal sealed class StartActivation : IGrainContext
{
    private readonly Provider _provider;
    private readonly StartGrain _grain;

    private StartActivation(GrainAddress address, Provider provider) => (Address, _provider, _grain) = (address, provider, new(this, provider.Node));

    public GrainAddress Address { get; }

    public GrainId GrainId => Address.GrainId;

    public ActivationId ActivationId => Address.ActivationId;

    public object GrainInstance => _grain;

    public GrainReference GrainReference => (GrainReference)ActivationServices.GetRequiredService<IGrainFactory>().GetGrain(GrainId);

    public IServiceProvider ActivationServices => _provider.Services;

    public IGrainLifecycle ObservableLifecycle => throw new NotSupportedException("A start grain has no lifecycle.");

    public IWorkItemScheduler Scheduler => throw new NotSupportedException("A start grain has no scheduler.");

    /// <summary>Awaited only after <see cref="Deactivate"/>, which leaves nothing to wait for.</summary>
    public Task Deactivated => Task.CompletedTask;

    public void Activate(Dictionary<string, object>? requestContext, CancellationToken cancellationToken = default)
    {
    }

    public void ReceiveMessage(object message)
    {
        var call = Provider.Invoke(_provider.RuntimeClient, this, message);

        // No collector knows this activation, and a call that has expired or is refused never reaches the grain.
        if (!_grain.HasBegun)
            call.ContinueWith(_ => _grain.DeactivateUnlessBegun(), TaskScheduler.Default);
    }

    public void Deactivate(DeactivationReason deactivationReason, CancellationToken cancellationToken = default)
    {
        Provider.UnregisterMessageTarget(_provider.Catalog, this);
        _grain.Dispose();
    }

    public object GetTarget() => _grain;

    public object? GetComponent(Type componentType) => componentType.IsInstanceOfType(_grain) ? _grain : null;

    public void SetComponent<TComponent>(TComponent? value) where TComponent : class => throw new NotSupportedException("A start grain has no components.");

    public void Rehydrate(IRehydrationContext context) => throw new NotSupportedException("A start grain stays on its node.");

    public void Migrate(Dictionary<string, object>? requestContext, CancellationToken cancellationToken = default)
    {
    }

    public bool Equals(IGrainContext? other) => ReferenceEquals(this, other);

    /// <summary>Makes the activations of start grains.</summary>
    /// <remarks>
    /// Orleans takes activations of other makes, but keeps internal the two methods that they have to call.
    /// If an upgrade changes either, every test that runs a start fails.
    /// </remarks>
    internal sealed class Provider(IServiceProvider services) : IGrainContextActivatorProvider, IGrainContextActivator
    {
        private const string RuntimeClientType = "Orleans.Runtime.InsideRuntimeClient, Orleans.Runtime";
        private const string CatalogType = "Orleans.Runtime.Catalog, Orleans.Runtime";
        private const string MessageType = "Orleans.Runtime.Message, Orleans.Core";

        public IServiceProvider Services => services;

        // These are resolved late, since the catalog itself depends on every provider.
        public LocalNode Node => field ??= services.GetRequiredService<LocalNode>();

        public object RuntimeClient => field ??= services.GetRequiredService(Type.GetType(RuntimeClientType, throwOnError: true)!);

        public object Catalog => field ??= services.GetRequiredService(Type.GetType(CatalogType, throwOnError: true)!);

        /// <summary>Runs the call in the message and sends its result, or its exception, to the caller.</summary>
        [UnsafeAccessor(UnsafeAccessorKind.Method)]
        public static extern Task Invoke(
            [UnsafeAccessorType(RuntimeClientType)] object client, IGrainContext target, [UnsafeAccessorType(MessageType)] object message);

        [UnsafeAccessor(UnsafeAccessorKind.Method)]
        public static extern void UnregisterMessageTarget([UnsafeAccessorType(CatalogType)] object catalog, IGrainContext activation);

        public bool TryGet(GrainType grainType, [NotNullWhen(true)] out IGrainContextActivator? activator) =>
            (activator = grainType == Pinned.Start ? this : null) is not null;

        public IGrainContext CreateContext(GrainAddress address, IConfigureGrainContext[] configureActions) => new StartActivation(address, this);
    }
}
