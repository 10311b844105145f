package dev.stoma.internal.config;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.regex.Pattern;

import dev.stoma.Route;
import dev.stoma.internal.admin.AllowedUpstreams;
import dev.stoma.internal.assembly.GatewayModel;
import dev.stoma.internal.assembly.RouteIds;
import dev.stoma.internal.consumers.ApiConsumer;
import dev.stoma.internal.consumers.ApiKey;
import dev.stoma.internal.consumers.ConsumerReader;
import dev.stoma.internal.consumers.UsagePlan;
import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.fault.Faults;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.support.StaticListableBeanFactory;

/**
 * Binds what is stored, which is trusted less than a file: it reads no variable, and
 * names no bean but a policy.
 */
public final class StoredBinder {

	/** What the id of a stored route may be. */
	public static final String ID_RULE = "A route's id has 1 to 128 letters, digits, hyphens and underscores, and starts with a letter or a digit";

	private static final Pattern ID = Pattern.compile("[A-Za-z0-9][A-Za-z0-9_-]{0,127}");

	/** Nested scopes multiply their paths and hosts. */
	private static final int MAX_PATTERNS = 1000;

	private static final ConsumerBinder CONSUMERS = new ConsumerBinder(
			new OptionsBinder(Placeholders.REFUSED, new StaticListableBeanFactory(), PolicyCatalog.EMPTY));

	private final OptionsBinder binder;

	/**
	 * @param declared has the definitions and policy beans that a route may name
	 */
	public StoredBinder(ListableBeanFactory beans, GatewayModel declared, AllowedUpstreams allowed) {
		PolicyCatalog catalog = new PolicyCatalog(new DeclaredBeans(beans, new GatewayModel()).factories(),
				Set.copyOf(declared.namedPolicies.keySet()));
		this.binder = new OptionsBinder(Placeholders.REFUSED, new StaticListableBeanFactory(), catalog)
			.limitedBy(new StoredOptions(allowed));
	}

	public static boolean isRouteId(String id) {
		return ID.matcher(id).matches();
	}

	/** Whether a stored route may have this order. */
	public static boolean isRouteOrder(int order) {
		return order >= -StoredOptions.MAX_ORDER && order <= StoredOptions.MAX_ORDER;
	}

	/** The route; null if it is too faulty to be checked further. */
	public @Nullable Route route(String id, YamlDocument document, Faults faults) {
		ConfigNode routes = node(new SourceValue.Mapping(Map.of(id, document.root()), document.name()));
		Route route = new RouteBinder(this.binder).bindAll(routes, new BoundDeclaration(faults)).get(0);
		boolean bound = faults.count() == 0;
		RouteIds.of(List.of(route)).forEach((fullId, each) -> {
			FaultReporter reporter = faults.reporter(fullId, null, each);
			reporter.check(isRouteId(String.valueOf(each.getId())), "", ID_RULE);
			Integer order = each.getOrder();
			reporter.check(!bound || order == null || isRouteOrder(order), "order", "Must be from -1000000 to 1000000");
		});
		if (patterns(route, 1, 1) > MAX_PATTERNS) {
			faults.add(new Fault(id, null, null, document.name(), "Its paths and hosts come to more than "
					+ MAX_PATTERNS + " combinations. Split it into several routes"));
			return null;
		}
		return route;
	}

	private static double patterns(Route route, double outerPaths, int outerHosts) {
		double paths = outerPaths * Math.max(1, route.getPaths().size());
		int hosts = route.getHosts().isEmpty() ? outerHosts : route.getHosts().size();
		return route.getRoutes().isEmpty() ? paths * hosts
				: route.getRoutes().stream().mapToDouble((child) -> patterns(child, paths, hosts)).sum();
	}

	/**
	 * Binds a plan.
	 * @param check looks for further faults
	 * @throws ConfigurationException listing every fault
	 */
	public static UsagePlan plan(String name, YamlDocument document, BiConsumer<UsagePlan, OptionChecks.Faults> check) {
		return bind(document, (node, context) -> CONSUMERS.plan(name, node, context), check);
	}

	/** As {@link #plan}, with the keys and ids of {@link ConsumerReader}. */
	public static ApiConsumer consumer(String name, YamlDocument document, List<ApiKey> held,
			IntFunction<String> newIds, BiConsumer<ApiConsumer, OptionChecks.Faults> check) {
		return bind(document, (node, context) -> CONSUMERS.consumer(name, node, context, held, newIds), check);
	}

	private static <T> T bind(YamlDocument document, BiFunction<ConfigNode, BindingContext, @Nullable T> binding,
			BiConsumer<T, OptionChecks.Faults> check) {
		Faults faults = new Faults();
		ConfigNode node = node(document.root());
		BindingContext context = new BoundDeclaration(faults).context();
		T bound = binding.apply(node, context);
		if (bound != null) {
			check.accept(bound, ConsumerBinder.faults(node, context));
		}
		faults.throwIfAny();
		return Objects.requireNonNull(bound);
	}

	private static ConfigNode node(SourceValue value) {
		return new ConfigNode().add(new SourceEntry(new SourceEntry.Layer(0, SourceEntry.Kind.DOCUMENT), "", value));
	}

}
