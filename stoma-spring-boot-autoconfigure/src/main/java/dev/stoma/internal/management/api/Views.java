package dev.stoma.internal.management.api;

import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.management.state.WriteRequest;
import dev.stoma.internal.management.state.WriteResult;
import org.jspecify.annotations.Nullable;

import org.springframework.util.StringUtils;

/** The shapes that several operations answer with. */
final class Views {

	private Views() {
	}

	/** A map in the order of these names and values. */
	static Map<String, @Nullable Object> of(@Nullable Object... namesAndValues) {
		Map<String, @Nullable Object> view = new LinkedHashMap<>();
		for (int i = 0; i < namesAndValues.length; i += 2) {
			view.put((String) Objects.requireNonNull(namesAndValues[i]), namesAndValues[i + 1]);
		}
		return view;
	}

	static Map<String, @Nullable Object> fault(Fault fault) {
		return of("route", fault.route(), "policy", fault.policy(), "option",
				StringUtils.hasLength(fault.option()) ? fault.option() : null, "location", fault.location(), "message",
				fault.problem());
	}

	static @Nullable BigDecimal millis(@Nullable Double micros) {
		return (micros != null) ? BigDecimal.valueOf(Math.round(micros), 3) : null;
	}

	static GatewayResponse yaml(String text) {
		GatewayResponse response = GatewayResponse.text(text);
		return response.header("Content-Type", "application/yaml;charset=UTF-8");
	}

	static GatewayResponse written(Call call, WriteResult result, int status) {
		GatewayResponse response = GatewayResponse
			.json(of("kind", result.kind().text(), "name", result.name(), "revision", result.revision(), "existed",
					result.existed(), "warnings", call.describe(result.warnings(), result.kind().place(result.name()))))
			.status(status);
		return (result.revision() != null) ? response.header("ETag", WriteRequest.entityTag(result.revision()))
				: response;
	}

}
