package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Collectors;

import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.support.http.CallerHeaders;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.upstream.UpstreamAssembler;
import dev.stoma.internal.upstream.UpstreamProfile;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.Sets;
import org.jspecify.annotations.Nullable;

/**
 * The headers by which the gateway tells each server who is calling. A server that is
 * told on one route believes the header on all, so no route may pass it a client's own. A
 * policy that is dropped, replaced or disabled counts too: the server does not know that.
 */
final class IdentityHeaders {

	private final Map<Object, Set<String>> byServer = new HashMap<>();

	/** Routes to the same servers share one set, however large. */
	private final Map<Set<Object>, Set<String>> byServers = new HashMap<>();

	private final Set<String> everywhere = new HashSet<>();

	private final Set<String> anywhere = new HashSet<>();

	private final Function<Policy, DeclaredOptions> options;

	private final UpstreamAssembler upstreams;

	IdentityHeaders(GatewayModel model, List<RoutePlan> plans, Function<Policy, DeclaredOptions> options,
			UpstreamAssembler upstreams) {
		this.options = options;
		this.upstreams = upstreams;
		FaultReporter reporter = model.faults.reporter(null, null, model);
		for (String name : OptionChecks.editableHeaders(reporter::check, "identity-headers", model.identityHeaders)) {
			reporter.check(!CallerHeaders.isStandard(name), "identity-headers",
					"'" + name + "' is a standard header, which clients must be able to send");
			this.everywhere.add(HeaderText.canonicalName(name));
		}
		List<RequestEdit> global = withEdits(List.of(), model.policies);
		model.routes.forEach((route) -> addDeclared(route, global, null));
		for (RoutePlan plan : plans) {
			add(plan.servers, setOn(plan));
			add(plan.servers, this.everywhere);
		}
		if (model.upstreamOverride != null) {
			// They are all one server now.
			Set<String> all = Set.copyOf(this.anywhere);
			plans.forEach((plan) -> add(plan.servers, all));
		}
	}

	private void addDeclared(Route route, List<RequestEdit> inherited, @Nullable Upstream outer) {
		List<RequestEdit> edits = withEdits(inherited, route.getPolicies());
		Upstream upstream = (route.getUpstream() != null) ? route.getUpstream() : outer;
		if (route.getRoutes().isEmpty()) {
			UpstreamProfile profile = this.upstreams.profile(upstream);
			add(profile.servers(), among(edits, Set.of()));
			add(profile.servers(), among(RequestEdit.in(Sets.Kind.HEADERS, "", profile.headers()), Set.of()));
		}
		route.getRoutes().forEach((child) -> addDeclared(child, edits, upstream));
	}

	private List<RequestEdit> withEdits(List<RequestEdit> edits, List<Policy> policies) {
		List<RequestEdit> all = new ArrayList<>(edits);
		policies.forEach((policy) -> all.addAll(this.options.apply(policy).edits));
		return all;
	}

	private void add(Set<Object> servers, Set<String> headers) {
		if (!headers.isEmpty()) {
			this.anywhere.addAll(headers);
			servers
				.forEach((server) -> this.byServer.computeIfAbsent(server, (key) -> new HashSet<>()).addAll(headers));
		}
	}

	/** The identity headers that the route itself sets. */
	static Set<String> setOn(RoutePlan plan) {
		Set<String> reserved = new HashSet<>();
		plan.steps.forEach((step) -> reserved.addAll(step.policy().reservedHeaders));
		return among(plan.edits, reserved);
	}

	private static Set<String> among(List<RequestEdit> edits, Set<String> reserved) {
		if (edits.isEmpty() && reserved.isEmpty()) {
			return Set.of();
		}
		Set<String> headers = new TreeSet<>(reserved);
		edits.stream().filter(RequestEdit::isIdentityHeader).map(RequestEdit::name).forEach(headers::add);
		for (RequestEdit edit : edits) {
			if (edit.renamedFrom() != null && headers.contains(edit.renamedFrom())) {
				headers.add(edit.name());
			}
		}
		headers.removeIf(CallerHeaders::isStandard);
		return headers;
	}

	/** The headers whose client's values the route must not send. */
	Set<String> withheldOn(RoutePlan plan) {
		return withoutCredentials(plan,
				this.byServers.computeIfAbsent(plan.servers,
						(servers) -> servers.stream()
							.flatMap((server) -> toldTo(server).stream())
							.collect(Collectors.toSet())));
	}

	/**
	 * The headers that any server is told, and whose client's values the route must not
	 * send to it.
	 */
	Set<String> toldAnywhere(RoutePlan plan) {
		return withoutCredentials(plan, this.anywhere);
	}

	private static Set<String> withoutCredentials(RoutePlan plan, Set<String> told) {
		// A credential that a guard has checked is the client's to send.
		Set<String> checked = new HashSet<>();
		for (RoutePlan.Step step : plan.steps) {
			if (step.policy().guard && !step.use().isConditional() && !told.isEmpty()) {
				step.policy().credentials.forEach((name) -> checked.add(HeaderText.canonicalName(name)));
			}
		}
		checked.retainAll(told);
		return checked.isEmpty() ? told
				: told.stream().filter((name) -> !checked.contains(name)).collect(Collectors.toSet());
	}

	Set<String> toldTo(Object server) {
		return this.byServer.getOrDefault(server, Set.of());
	}

}
