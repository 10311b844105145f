package dev.stoma.internal.management.api;

import java.time.Clock;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.config.YamlDocument;
import dev.stoma.internal.consumers.ApiConsumer;
import dev.stoma.internal.consumers.ConsumerDirectory;
import dev.stoma.internal.consumers.ConsumerIndex;
import dev.stoma.internal.consumers.ConsumerReader;
import dev.stoma.internal.consumers.Names;
import dev.stoma.internal.consumers.PeriodQuota;
import dev.stoma.internal.consumers.QuotaPeriod;
import dev.stoma.internal.consumers.UsagePlan;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.fault.Faults;
import dev.stoma.internal.management.state.Editor;
import dev.stoma.internal.management.state.ManagedGateway;
import dev.stoma.internal.management.state.WriteRequest;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The lists of consumers and plans, and a consumer's keys and use. */
record ConsumerOperations(ManagedGateway gateway) {

	List<Operation> operations() {
		return List.of(Operation.get("consumers", this::consumers, "q", "source", "offset", "limit", "plan"),
				Operation.get("plans", this::plans, Paging.PARAMETERS),
				Operation.get("consumers/{name}/usage", (call) -> GatewayResponse.json(usage(consumer(call)).block())),
				Operation.write("POST", "consumers/{name}/keys", this::issueKey),
				Operation.write("DELETE", "consumers/{name}/keys/{id}", this::revokeKey, Call.DRY_RUN));
	}

	private ConsumerDirectory directory() {
		return this.gateway.directory();
	}

	private ApiConsumer consumer(Call call) {
		ApiConsumer consumer = directory().consumer(call.variable(0));
		if (consumer == null) {
			throw Call.notFound("consumer", call.variable(0));
		}
		return consumer;
	}

	private Stream<ApiConsumer> all() {
		ConsumerIndex declared = directory().declared();
		return Stream.concat(declared.consumers().stream(),
				directory().stored().consumers().stream().filter((consumer) -> !declared.has(consumer.name())));
	}

	private static String source(ApiConsumer consumer) {
		return (consumer.revision() == 0) ? "file" : "stored";
	}

	private GatewayResponse consumers(Call call) {
		Paging paging = new Paging(call);
		String plan = call.parameter("plan");
		Clock clock = this.gateway.clock();
		List<ApiConsumer> matches = all()
			.filter((consumer) -> (plan == null || plan.equals(consumer.plan()))
					&& paging.wants(source(consumer), () -> text(consumer)))
			.sorted(Comparator.comparing(ApiConsumer::name))
			.toList();
		return paging.page(matches,
				(page) -> Objects.requireNonNull(Flux.fromIterable(page)
					.flatMapSequential((consumer) -> usage(consumer).map((usage) -> Views.of("name", consumer.name(),
							"source", source(consumer), "plan", consumer.plan(), "roles", consumer.roles(), "enabled",
							consumer.enabled(), "keyCount", consumer.keys().size(), "expiredKeyCount",
							consumer.keys().stream().filter((key) -> key.hasExpired(clock)).count(), "quota",
							usage.get("quota"))))
					.collectList()
					.block()));
	}

	private static String text(ApiConsumer consumer) {
		return consumer.name() + " " + Objects.toString(consumer.plan(), "") + " " + consumer.roles() + " "
				+ consumer.keys();
	}

	private Mono<Map<String, @Nullable Object>> usage(ApiConsumer consumer) {
		UsagePlan plan = (consumer.plan() != null) ? directory().plan(consumer.plan()) : null;
		PeriodQuota quota = (plan != null) ? plan.quota() : PeriodQuota.UNLIMITED;
		return this.gateway.quotas()
			.read(consumer.name(), quota)
			.map((usage) -> Views.of("consumer", consumer.name(), "plan", consumer.plan(), "rate",
					(plan != null) ? plan.toDocument().get("rate") : null, "quota",
					!quota.isLimited() ? null
							: Views.of("max", quota.max(), "per", quota.per().text(), "zone", quota.zone().getId(),
									"used", usage.used(quota.per()), "remaining", usage.remaining(quota), "resets",
									Instant.ofEpochSecond(usage.end(quota.per()))),
					"used", Views.of("hour", usage.used(QuotaPeriod.HOUR), "day", usage.used(QuotaPeriod.DAY), "month",
							usage.used(QuotaPeriod.MONTH))));
	}

	private GatewayResponse plans(Call call) {
		Paging paging = new Paging(call);
		Map<String, Long> users = all().map(ApiConsumer::plan)
			.filter(Objects::nonNull)
			.collect(Collectors.groupingBy(Function.identity(), Collectors.counting()));
		List<UsagePlan> matches = directory().planNames()
			.stream()
			.map(directory()::plan)
			.filter(Objects::nonNull)
			.filter((plan) -> paging.wants(source(plan), () -> plan.name() + " " + Objects.toString(plan.routes(), "")))
			.toList();
		return paging.page(matches, (page) -> page.stream().map((plan) -> {
			Map<String, Object> document = plan.toDocument();
			return Views.of("name", plan.name(), "source", source(plan), "rate", document.get("rate"), "quota",
					document.get("quota"), "routes", document.get("routes"), "consumerCount",
					users.getOrDefault(plan.name(), 0L));
		}).toList());
	}

	private String source(UsagePlan plan) {
		return directory().declared().plans().containsKey(plan.name()) ? "file" : "stored";
	}

	private GatewayResponse issueKey(Call call) {
		String name = storableName(call);
		WriteRequest request = call.writeRequest();
		Instant expires = call.hasBody() ? call.checked("key", () -> expiry(call.document("key"))) : null;
		Editor.IssuedKey issued = call.checked("key", () -> this.gateway.editor().issueKey(name, expires, request));
		return GatewayResponse
			.json(Views.of("id", issued.key().id(), "key", issued.secret(), "created", issued.key().created(),
					"expires", expires))
			.status(201);
	}

	private @Nullable Instant expiry(YamlDocument body) {
		Map<?, ?> fields = (Map<?, ?>) body.toPlain();
		Faults faults = new Faults();
		FaultReporter reporter = faults.reporter(null, null, null);
		fields.keySet()
			.forEach((field) -> reporter.check(field.equals("expires"),
					field.toString().replaceFirst("(?s)[:=\\s].*", ""),
					"There is no such option. The only one is 'expires'"));
		Instant expires = ConsumerReader.time(reporter::check, "expires",
				Objects.toString(fields.get("expires"), null));
		reporter.check(expires == null || expires.isAfter(this.gateway.clock().instant()), "expires",
				"This time has passed");
		faults.throwIfAny();
		return expires;
	}

	private GatewayResponse revokeKey(Call call) {
		this.gateway.editor().revokeKey(storableName(call), call.variable(1), call.writeRequest());
		return GatewayResponse.of(204);
	}

	private static String storableName(Call call) {
		if (!Names.isValid(call.variable(0))) {
			throw new GatewayException(400, "invalid_name", Names.RULE);
		}
		return call.variable(0);
	}

}
