package dev.stoma.internal.management.api;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.PolicyFactory;
import dev.stoma.internal.admin.AdminSettings;
import dev.stoma.internal.assembly.RouteTable;
import dev.stoma.internal.config.BuiltInPolicies;
import dev.stoma.internal.config.StorableOptions;
import dev.stoma.internal.config.YamlDocument;
import dev.stoma.internal.consumers.ConsumerDirectory;
import dev.stoma.internal.management.state.DatabaseFollower;
import dev.stoma.internal.management.state.Declarations;
import dev.stoma.internal.management.state.ManagedGateway;
import dev.stoma.internal.management.state.ServedRoutes;
import dev.stoma.internal.management.views.RouteViews;
import dev.stoma.internal.management.views.RoutingExplanation;
import dev.stoma.internal.management.views.StateOperations;
import dev.stoma.internal.management.views.TrialRequest;
import dev.stoma.internal.support.Memoized;
import dev.stoma.internal.support.message.SyntheticRequest;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.env.Environment;
import org.springframework.core.io.ClassPathResource;

/** The caller, the gateway as a whole, and what Actuator's endpoint also offers. */
final class GatewayOperations {

	private final ManagedGateway gateway;

	private final ConfigurableListableBeanFactory beans;

	private final StateOperations state;

	private final Supplier<Object> description = Memoized.of(GatewayOperations::readDescription);

	GatewayOperations(ManagedGateway gateway, ConfigurableListableBeanFactory beans) {
		this.gateway = gateway;
		this.beans = beans;
		this.state = new StateOperations(beans, gateway.engine());
	}

	List<Operation> operations() {
		return List.of(Operation.get("session", this::session),
				// A browser that opens this meets the route's log-in, and then comes back
				// to the console.
				Operation.get("sign-in", (call) -> GatewayResponse.of(303).header("Location", "../")),
				Operation.get("status", this::status), Operation.get("policies", this::policies),
				Operation.get("explain", this::explain, "method", "path", "host", "ip", "header", "listener"),
				Operation.get("circuits", (call) -> GatewayResponse.json(this.state.circuits())),
				Operation.write("DELETE", "circuits/{name}", this::resetCircuit),
				Operation.write("DELETE", "cache", this::purge, "route", "key", "glob", "tag", "all"),
				Operation.get("openapi.json", (call) -> GatewayResponse.json(this.description.get())));
	}

	private GatewayResponse session(Call call) {
		Identity caller = call.request().caller();
		AdminSettings settings = call.request().settings();
		return GatewayResponse.json(Views.of("name", caller.name(), "roles", caller.roles(), "mayWrite",
				settings.mayWrite(caller), "writable", settings.isWritable(), "gateway", this.gateway.engine().name()));
	}

	private GatewayResponse status(Call call) {
		ServedRoutes served = this.gateway.served();
		ConsumerDirectory directory = this.gateway.directory();
		DatabaseFollower database = this.gateway.database();
		AdminSettings admin = Objects.requireNonNullElse(served.table().report().admin(), call.request().settings());
		long hidden = directory.declared()
			.consumers()
			.stream()
			.filter((consumer) -> directory.stored().has(consumer.name()))
			.count();
		return GatewayResponse.json(Views.of("name", this.gateway.engine().name(), "edition",
				served.declarations().edition(), "routeCount", served.table().routes().size(), "consumerCount",
				directory.declared().size() + directory.stored().size() - hidden, "planCount",
				directory.planNames().size(), "allowedUpstreams", admin.allowedUpstreams().entries(), "database",
				(database == null) ? null
						: Views.of("kind", database.location().isH2() ? "h2" : "postgresql", "available",
								database.failure() == null, "revision", this.gateway.state().position().number())));
	}

	private GatewayResponse policies(Call call) {
		Declarations declared = this.gateway.served().declarations();
		return GatewayResponse.json(Views.of("types",
				RouteViews.policyTypes(Stream
					.concat(this.beans.getBeanProvider(PolicyFactory.class).stream(),
							BuiltInPolicies.factories().stream())
					.filter((factory) -> StorableOptions.includes(factory.optionsType()))),
				"definitions", declared.policyNames(), "upstreams", declared.upstreamNames()));
	}

	private GatewayResponse explain(Call call) {
		String listener = Objects.requireNonNullElse(call.parameter("listener"), "main");
		Call.require(listener.equals("main") || listener.equals("management"), "'listener' must be main or management");
		RouteTable table = listener.equals("main") ? this.gateway.served().table()
				: this.gateway.served().table().management();
		if (table == null) {
			throw new GatewayException(404, "not_found", "No route has 'listener: management'");
		}
		Environment environment = this.beans.getBeanProvider(Environment.class).getIfUnique();
		String basePath = (environment != null && listener.equals("main")) ? SyntheticRequest.basePath(environment)
				: "";
		return GatewayResponse.json(new RoutingExplanation(table, TrialRequest.of(basePath, call.parameter("method"),
				call.parameter("path"), call.parameter("host"), call.parameter("ip"), call.parameters("header")))
			.toMap());
	}

	private GatewayResponse resetCircuit(Call call) {
		this.state.resetCircuit(call.variable(0));
		return GatewayResponse.of(204);
	}

	private GatewayResponse purge(Call call) {
		return GatewayResponse.json(this.state.purge(call.parameter("route"), call.parameter("key"),
				call.parameter("glob"), call.parameter("tag"), call.parameter("all")));
	}

	private static Object readDescription() {
		try {
			return YamlDocument
				.parse("openapi.yaml",
						new ClassPathResource("openapi.yaml", GatewayOperations.class)
							.getContentAsString(StandardCharsets.UTF_8))
				.toPlain();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

}
