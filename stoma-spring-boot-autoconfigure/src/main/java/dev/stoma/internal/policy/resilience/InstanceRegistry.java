package dev.stoma.internal.policy.resilience;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;

import dev.stoma.PolicyContext;
import dev.stoma.RouteContext;
import dev.stoma.internal.support.Leases;
import dev.stoma.internal.support.options.Suggestions;
import io.github.resilience4j.core.Registry;
import org.jspecify.annotations.Nullable;

/**
 * One of the application's Resilience4j registries. During a reload the old policy and
 * the new both own a name: the registry shows the newest owner's instance, and the one
 * before it again if the reload is abandoned.
 *
 * @param <E> the kind of instance
 * @param <C> its configuration
 */
public final class InstanceRegistry<E, C> {

	private final Registry<E, C> registry;

	private final BiFunction<String, C, E> registered;

	private final Unregistered<E, C> unregistered;

	private final Leases leases;

	public InstanceRegistry(PolicyContext context, Registry<E, C> registry, BiFunction<String, C, E> registered,
			Unregistered<E, C> unregistered) {
		this.registry = registry;
		this.registered = registered;
		this.unregistered = unregistered;
		this.leases = context.bean(Leases.class);
	}

	/**
	 * Puts the policies' instances back into registries that have lost them. On Boot 4,
	 * Spring Cloud's refresh replaces Resilience4j's registries with new ones.
	 */
	public static void restoreAll(Leases leases) {
		leases.values(InstanceRegistry.InstanceStack.class).forEach((stack) -> stack.restore());
	}

	public static String inlineName(RouteContext route) {
		return "stoma-" + route.route().id() + "-" + route.policy().name();
	}

	/**
	 * An instance that the application configured. Asking the registry for it by name
	 * would create a default one.
	 */
	public E configured(PolicyContext context, String name, String section, Stream<String> known) {
		return this.registry.find(name)
			.orElseThrow(() -> context.fault("instance",
					"'" + name + "' was not under resilience4j." + section
							+ ".instances at start-up, and a new instance takes a restart. "
							+ Suggestions.remedy(name, known.filter((each) -> !each.startsWith("stoma-")).toList())));
	}

	/** State that all users of a configured instance have in common. */
	public <T> Leases.Lease<T> share(String name, Supplier<T> create) {
		return this.leases.take(List.of(this.registry, "users", name), create);
	}

	/** Registers the instance of a policy with inline options. */
	public Leases.Lease<E> add(String name, C config) {
		return Objects.requireNonNull(claim(name, config, null));
	}

	/**
	 * Registers the instance for a key.
	 * @return null if the name is another's: a client that picks the key must not be able
	 * to displace an instance
	 */
	public Leases.@Nullable Lease<E> addKeyed(String base, String key, C config) {
		return claim(base + "-" + key, config, base);
	}

	private Leases.@Nullable Lease<E> claim(String name, C config, @Nullable String base) {
		Leases.Lease<InstanceStack> stack = this.leases.take(List.of(this.registry, name),
				() -> new InstanceStack(name, base));
		E instance = stack.value().push(config, base);
		if (instance == null) {
			stack.close();
			return null;
		}
		return new Leases.Lease<>(instance, () -> {
			stack.value().remove(instance);
			stack.close();
		});
	}

	/** Makes an instance outside the registry. */
	public interface Unregistered<E, C> {

		E create(String name, C config, Map<String, String> tags);

	}

	/** The instances that go by one name, newest last. */
	private final class InstanceStack {

		private final String name;

		private final @Nullable String base;

		private final Deque<E> instances = new ArrayDeque<>(2);

		private @Nullable C latestConfig;

		InstanceStack(String name, @Nullable String base) {
			this.name = name;
			this.base = base;
		}

		synchronized @Nullable E push(C config, @Nullable String keyOf) {
			Registry<E, C> registry = InstanceRegistry.this.registry;
			E present = registry.find(this.name).orElse(null);
			boolean foreign = present != null && this.instances.isEmpty();
			if (keyOf != null && (foreign || !keyOf.equals(this.base))) {
				return null;
			}
			E instance;
			if (present == null) {
				instance = InstanceRegistry.this.registered.apply(this.name, config);
			}
			else {
				if (foreign) {
					this.instances.add(present);
				}
				instance = InstanceRegistry.this.unregistered.create(this.name, config, registry.getTags());
				registry.replace(this.name, instance);
			}
			this.instances.add(instance);
			this.latestConfig = config;
			return instance;
		}

		synchronized void restore() {
			Registry<E, C> registry = InstanceRegistry.this.registry;
			if (this.latestConfig != null && !this.instances.isEmpty() && registry.find(this.name).isEmpty()) {
				// A registry takes a ready-made instance only in place of another.
				E unused = InstanceRegistry.this.registered.apply(this.name, this.latestConfig);
				registry.replace(this.name, this.instances.getLast());
			}
		}

		synchronized void remove(E instance) {
			boolean shown = instance.equals(this.instances.peekLast());
			this.instances.remove(instance);
			if (this.instances.isEmpty()) {
				InstanceRegistry.this.registry.remove(this.name);
			}
			else if (shown) {
				InstanceRegistry.this.registry.replace(this.name, this.instances.getLast());
			}
		}

	}

}
