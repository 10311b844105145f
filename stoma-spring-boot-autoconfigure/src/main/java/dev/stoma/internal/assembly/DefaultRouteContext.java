package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.PolicyInfo;
import dev.stoma.Route;
import dev.stoma.RouteContext;
import dev.stoma.RouteInfo;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.fault.Faults;
import dev.stoma.internal.openapi.ApiCatalog;
import dev.stoma.internal.openapi.PublicDocument;
import dev.stoma.internal.openapi.ServedApi;
import dev.stoma.internal.openapi.document.DocumentException;
import dev.stoma.internal.support.Memoized;
import dev.stoma.spi.Authenticator;
import org.jspecify.annotations.Nullable;

/** The {@link RouteContext} of one policy. It stays usable after the load. */
final class DefaultRouteContext implements RouteContext, ApiCatalog {

	private final CompiledRoute route;

	private final PolicyUse use;

	private final AssembledPolicy policy;

	private final Set<String> credentials;

	private final List<Authenticator> outerAuthenticators = new ArrayList<>(0);

	/** Made on first use, as few policies ask. */
	private final Supplier<ResponseReuse> reuse;

	private final RouteState state;

	private final FaultReporter reporter;

	private final List<ServedApi> apis;

	DefaultRouteContext(CompiledRoute route, RoutePlan plan, int index, Set<String> credentials, RouteState state,
			List<ServedApi> apis) {
		this.apis = apis;
		RoutePlan.Step step = plan.steps.get(index);
		this.route = route;
		this.use = step.use();
		this.policy = step.policy();
		this.reporter = step.reporter();
		this.credentials = credentials;
		this.state = state;
		for (int i = 0; i < index; i++) {
			Optional.ofNullable(plan.steps.get(i).policy().authenticator).ifPresent(this.outerAuthenticators::add);
		}
		this.reuse = Memoized.of(() -> new ResponseReuse(plan, index, route.upstreamKeys()));
	}

	@Override
	public RouteInfo route() {
		return this.route;
	}

	@Override
	public PolicyInfo policy() {
		return this.use;
	}

	@Override
	public Set<String> credentials() {
		return this.credentials;
	}

	@Override
	public <T> T state(Class<T> type, Supplier<T> create) {
		return this.state.keep(List.of(this.policy, this.route.id(), this.use.name(), type), create);
	}

	@Override
	public void warn(String message) {
		reporter().warn(message);
	}

	@Override
	public boolean check(boolean ok, String option, String problem) {
		return reporter().check(ok, option, problem);
	}

	@Override
	public void doubtUnless(boolean ok, String option, String problem) {
		reporter().doubtUnless(ok, option, problem);
	}

	@Override
	public GatewayException challenge(GatewayException refusal) {
		this.outerAuthenticators.forEach((authenticator) -> authenticator.challenge(refusal));
		return refusal;
	}

	@Override
	public @Nullable String reuseKey(GatewayExchange exchange, boolean personal) {
		return this.reuse.get().key(Exchange.of(exchange), personal);
	}

	@Override
	public String revision(GatewayExchange exchange) {
		return this.reuse.get().revision(exchange);
	}

	@Override
	public List<ServedApi> apis() {
		return this.apis;
	}

	@Override
	public Route.Listener listener() {
		return this.route.listener();
	}

	@Override
	public PublicDocument publish(ServedApi api) {
		try {
			return this.state.keep(api, () -> new PublicDocument(api));
		}
		catch (DocumentException ex) {
			throw new IllegalArgumentException(ex.place() + ": " + ex.getMessage());
		}
	}

	/** A late report must not count against another load. */
	private FaultReporter reporter() {
		return this.state.isLoading() ? this.reporter : new Faults().reporter(this.route.id(), this.use.name(), null);
	}

}
