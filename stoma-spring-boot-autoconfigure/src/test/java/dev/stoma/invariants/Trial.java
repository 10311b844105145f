package dev.stoma.invariants;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

import dev.stoma.PolicyInfo;
import dev.stoma.Upstream;
import dev.stoma.test.TestGateway;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import org.jspecify.annotations.Nullable;

/** Plays one scenario on a real gateway. */
final class Trial {

	private final History history;

	private final Servers servers;

	private final Warnings warnings;

	private final Traffic traffic;

	private @Nullable TestGateway gateway;

	private Load serving;

	private Trial(Scenario scenario, Servers servers, Warnings warnings) {
		this.history = new History(scenario.sharing());
		this.servers = servers;
		this.warnings = warnings;
		this.traffic = new Traffic(scenario.sharing());

	}

	static History run(Scenario scenario, Servers servers) {
		try (Warnings warnings = new Warnings()) {
			Trial trial = new Trial(scenario, servers, warnings);
			trial.load(scenario.tree());
			servers.add(trial.traffic);
			try (TestGateway started = trial.gateway) {
				if (started != null) {
					scenario.rounds().forEach(trial::play);
				}
			}
			finally {
				servers.remove(trial.traffic);
			}
			return trial.history;
		}
	}

	private void load(Tree tree) {
		this.warnings.take();
		String refusal = null;
		try {
			if (this.gateway == null) {
				this.gateway = builder().yaml(tree.yaml()).build();
			}
			else {
				this.gateway.reload(tree.yaml());
			}
		}
		catch (RuntimeException ex) {
			if (!String.valueOf(ex.getMessage()).startsWith("The gateway's configuration has")) {
				throw ex;
			}
			refusal = ex.getMessage();
		}
		Load load = new Load(tree, this.warnings.take(), refusal, policiesInService());
		this.serving = (refusal == null) ? load : this.serving;
		this.history.add(load);
	}

	private TestGateway.Builder builder() {
		Upstream b = this.servers.handler(Server.B);
		return TestGateway.builder()
			.bean("a", this.servers.handler(Server.A))
			.bean("b", b)
			.bean(UserPolicies.ROUTER, UserPolicies.router())
			.bean(UserPolicies.BARE_ROUTER, UserPolicies.routerTo(b))
			.bean("operationValidation", OperationPolicies.VALIDATION)
			.bean("operationSecurity", OperationPolicies.SECURITY)
			.bean("meters", new SimpleMeterRegistry())
			.bean("sessions", Logins.STORE)
			.property("SECRET", Caller.SECRET)
			.property("C", this.servers.url(Server.C))
			.property("D", this.servers.url(Server.D))
			.property("CALLOUT", this.servers.url(Server.C) + "/callout");
	}

	private Map<String, List<String>> policiesInService() {
		Map<String, List<String>> names = new TreeMap<>();
		if (this.gateway != null) {
			this.gateway.gateway()
				.routes()
				.stream()
				// Those that a policy serves itself are not in the model.
				.filter((route) -> !route.id().contains(":paths"))
				.forEach((route) -> names.put(route.id(), route.policies().stream().map(PolicyInfo::name).toList()));
		}
		return names;
	}

	private void play(Scenario.Round round) {
		if (round.reload() != null) {
			load(round.reload().applyTo(this.serving.tree()));
		}
		if (round.later()) {
			this.gateway.clock().advance(Duration.ofSeconds(61));
		}
		List<Visit> visits = round.calls().stream().map(this::prepare).toList();
		if (round.together()) {
			send(visits);
		}
		else {
			visits.forEach((visit) -> send(List.of(visit)));
		}
	}

	private Visit prepare(Call call) {
		Visit visit = new Visit(call, this.serving, this.gateway.clock().instant());
		if (visit.request.repeated) {
			send(List.of(visit.rehearsal()));
		}
		return visit;
	}

	private void send(List<Visit> together) {
		this.traffic.send(this.gateway.filter(), together);
		this.gateway.awaitBackground();
		together.forEach(this.history::add);
	}

}
