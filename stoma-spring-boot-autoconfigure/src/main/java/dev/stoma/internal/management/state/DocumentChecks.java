package dev.stoma.internal.management.state;

import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;

import dev.stoma.internal.consumers.ApiConsumer;
import dev.stoma.internal.consumers.ConsumerDirectory;
import dev.stoma.internal.consumers.UsagePlan;
import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.fault.Faults;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.options.Suggestions;
import dev.stoma.spi.OptionChecks;

/**
 * Checks a consumer or a plan against the rest of the configuration. Each method throws a
 * {@link ConfigurationException} listing every fault.
 */
final class DocumentChecks {

	private static final int MAX_KEYS = 1000;

	private static final int MAX_NAMED = 10;

	private final ConsumerDirectory directory;

	private final RouteLoader routes;

	DocumentChecks(ConsumerDirectory directory, RouteLoader routes) {
		this.directory = directory;
		this.routes = routes;

	}

	void check(ApiConsumer consumer, OptionChecks.Faults faults) {
		String plan = consumer.plan();
		ApiConsumer before = this.directory.stored().consumer(consumer.name());
		// A plan that a file has lost must not keep its consumers from being disabled.
		if (plan != null && this.directory.plan(plan) == null && (before == null || !plan.equals(before.plan()))) {
			faults.check(false, "plan",
					"There is no plan '" + plan + "'. " + Suggestions.remedy(plan, this.directory.planNames()));
		}
		faults.check(consumer.keys().size() <= MAX_KEYS, "keys",
				"A stored consumer has at most " + MAX_KEYS + " keys. Revoke some");
		// An export would make it a placeholder.
		faults.check(!Json.text(consumer.toDocument(false)).contains("${"), "",
				"A stored consumer cannot hold the text ${");
		this.directory.declared().checkUnique(consumer, faults);
		this.directory.stored().checkUnique(consumer, faults);
	}

	void check(UsagePlan plan, OptionChecks.Faults faults) {
		ServedRoutes served = this.routes.served();
		for (String id : Objects.requireNonNullElse(plan.routes(), Set.<String>of())) {
			faults.check(served.hasRoute(id), "routes", "There is no route '" + id + "'");
		}
	}

	void checkPlanUnused(String plan) {
		List<String> users = this.directory.stored()
			.consumers()
			.stream()
			.filter((consumer) -> plan.equals(consumer.plan()))
			.map(ApiConsumer::name)
			.toList();
		if (!users.isEmpty() && !this.directory.declared().plans().containsKey(plan)) {
			throw new ConfigurationException(List.of(new Fault(null, null, null, null,
					"These consumers are on the plan: "
							+ String.join(", ", users.subList(0, Math.min(MAX_NAMED, users.size())))
							+ ((users.size() > MAX_NAMED) ? " and " + (users.size() - MAX_NAMED) + " more" : "")
							+ ". Move them to another first")));
		}
	}

	/** Runs a check that has no text to point into. */
	static void require(Consumer<OptionChecks.Faults> check) {
		Faults faults = new Faults();
		check.accept(faults.reporter(null, null, null)::check);
		faults.throwIfAny();
	}

}
