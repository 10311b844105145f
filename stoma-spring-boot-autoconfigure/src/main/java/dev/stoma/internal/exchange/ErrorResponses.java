package dev.stoma.internal.exchange;

import java.util.LinkedHashMap;
import java.util.Map;

import dev.stoma.GatewayErrorRenderer;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.message.StatusError;
import dev.stoma.rules.Decision;
import dev.stoma.rules.RuleViolationException;
import dev.stoma.rules.Severity;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.Exceptions;

import org.springframework.http.HttpStatus;

/**
 * The one place where an exception becomes a response.
 */
public final class ErrorResponses {

	/** The default format. */
	public static final GatewayErrorRenderer JSON = (error, exchange) -> {
		Map<String, Object> body = new LinkedHashMap<>();
		body.put("error", error.code());
		body.put("message", error.getMessage());
		body.put("statusCode", error.status());
		return finish(body, error, exchange);
	};

	/** RFC 9457. */
	public static final GatewayErrorRenderer PROBLEM = (error, exchange) -> {
		HttpStatus status = HttpStatus.resolve(error.status());
		Map<String, Object> body = new LinkedHashMap<>();
		body.put("type", "about:blank");
		body.put("title", (status != null) ? status.getReasonPhrase() : error.code());
		body.put("status", error.status());
		body.put("detail", error.getMessage());
		body.put("error", error.code());
		return finish(body, error, exchange).header("Content-Type", "application/problem+json");
	};

	private static final Logger logger = LoggerFactory.getLogger(ErrorResponses.class);

	private final GatewayErrorRenderer renderer;

	public ErrorResponses(GatewayErrorRenderer renderer) {
		this.renderer = renderer;
	}

	private static GatewayResponse finish(Map<String, Object> body, GatewayException error, GatewayExchange exchange) {
		body.put("requestId", exchange.requestId());
		Object details = error.details();
		if (details != null) {
			body.put("details", details);
		}
		return GatewayResponse.json(body).status(error.status());
	}

	/**
	 * Renders an error.
	 * @param source the policy or upstream that raised it, for the log
	 */
	public GatewayResponse of(Throwable thrown, GatewayExchange exchange, String source) {
		GatewayException error = translate(Exceptions.unwrap(thrown), exchange, source);
		try {
			return render(this.renderer, error, exchange);
		}
		catch (RuntimeException ex) {
			logger.error("Could not render the error '{}' of request {}", error.code(), exchange.requestId(), ex);
			return render(JSON, new GatewayException(error.status(), error.code(), error.getMessage()), exchange)
				.error(error);
		}
	}

	private static GatewayException translate(Throwable thrown, GatewayExchange exchange, String source) {
		if (thrown instanceof GatewayException error) {
			return error;
		}
		if (thrown instanceof RuleViolationException denial) {
			for (Throwable cause : denial.decision().errors()) {
				logger.error("A rule failed for request {} on route '{}' in {}", exchange.requestId(),
						exchange.route().id(), source, cause);
			}
			return forbidden(denial.decision());
		}
		StatusError named = StatusError.of(thrown);
		if (named == null || named.status() >= 500) {
			logger.error("Request {} on route '{}' failed in {}", exchange.requestId(), exchange.route().id(), source,
					thrown);
		}
		return (named != null) ? refusal(named)
				: new GatewayException(500, "internal_error", "The gateway could not handle the request");
	}

	static GatewayException refusal(StatusError named) {
		GatewayException refusal = new GatewayException(named.status(), named.code(), named.message());
		named.headers().forEach((header) -> refusal.header(header.getKey(), header.getValue()));
		return refusal;
	}

	/** Warnings and a violation's details are for the application, not the client. */
	private static GatewayException forbidden(Decision decision) {
		return new GatewayException(403, "forbidden", "Access is denied")
			.details(decision.violations(Severity.ERROR).stream().map((violation) -> {
				Map<String, @Nullable String> detail = new LinkedHashMap<>();
				detail.put("code", violation.code());
				detail.put("message", violation.message());
				detail.put("field", violation.field());
				return detail;
			}).distinct().toList());
	}

	private static GatewayResponse render(GatewayErrorRenderer renderer, GatewayException error,
			GatewayExchange exchange) {
		GatewayResponse response = renderer.render(error, exchange);
		error.headers().forEach((name, values) -> values.forEach((value) -> response.addHeader(name, value)));
		return response.error(error);
	}

}
