package dev.stoma.internal.policy.fallback;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

import dev.stoma.GatewayException;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.resilience.UpstreamFailure;
import dev.stoma.internal.support.http.CallerHeaders;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.spi.OptionChecks;

/** The request headers that tell a fallback's upstream what failed. */
public final class FailureHeaders {

	private static final List<String> FACTS = List.of("status", "code", "message");

	private static final int MAX_LENGTH = 256;

	private final Map<String, String> byFact = new LinkedHashMap<>();

	private FailureHeaders() {
	}

	/** Checks the option {@code forward-failure}, and keeps its headers from clients. */
	public static FailureHeaders of(Map<String, String> option, PolicyContext context) {
		FailureHeaders headers = new FailureHeaders();
		Set<String> seen = new HashSet<>();
		option.forEach((fact, text) -> {
			String key = "forward-failure." + fact;
			String name = OptionChecks.editableHeader(context::check, key, text);
			context.check(FACTS.contains(fact), key,
					"The facts are status, code and message, as in status: x-failure-status");
			context.check(!CallerHeaders.isStandard(name), key,
					"'" + name + "' is a standard header, which clients must be able to send");
			context.check(seen.add(HeaderText.canonicalName(name)), key, "Give each fact a header of its own");
			context.reserveHeader(name);
			headers.byFact.put(fact, name);
		});
		return headers;
	}

	void set(GatewayRequest request, GatewayResponse failure) {
		this.byFact.forEach((fact, name) -> {
			String value = HeaderText.ascii(value(fact, failure));
			request.removeHeaderInAnySpelling(name)
				.header(name, value.substring(0, Math.min(value.length(), MAX_LENGTH)));
		});
	}

	/** Only what the client would have been told, and so never an address or a cause. */
	private static String value(String fact, GatewayResponse failure) {
		GatewayException error = failure.error();
		return switch (fact) {
			case "status" -> Integer.toString(failure.status());
			case "code" -> (error != null) ? error.code() : "upstream_status";
			default -> (error != null) ? String.valueOf(error.getMessage()) : UpstreamFailure.describe(failure);
		};
	}

}
