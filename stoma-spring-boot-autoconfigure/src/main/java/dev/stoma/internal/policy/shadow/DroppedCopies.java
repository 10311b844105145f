package dev.stoma.internal.policy.shadow;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.BiConsumer;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.PolicyContext;
import dev.stoma.internal.support.FailureLog;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import org.jspecify.annotations.Nullable;

import org.springframework.util.ClassUtils;

/**
 * Counts the copies that were lost, and tells the application of them.
 */
public final class DroppedCopies {

	private final List<BiConsumer<GatewayExchange, GatewayException>> listeners = new ArrayList<>(2);

	private final FailureLog log;

	public DroppedCopies(PolicyContext context, @Nullable BiConsumer<GatewayExchange, GatewayException> listener) {
		this.log = new FailureLog("Policy '" + context.name() + "'");
		if (ClassUtils.isPresent("io.micrometer.core.instrument.MeterRegistry", getClass().getClassLoader())) {
			Metered.counter(context).ifPresent(this.listeners::add);
		}
		if (listener != null) {
			this.listeners.add(listener);
		}
	}

	void report(GatewayExchange exchange, Reason reason) {
		GatewayException error = new GatewayException(502, reason.name().toLowerCase(Locale.ROOT), reason.message);
		try {
			this.listeners.forEach((listener) -> listener.accept(exchange, error));
		}
		catch (RuntimeException ex) {
			this.log.failed("on-error-bean", ex);
		}
	}

	enum Reason {

		BUSY("There is no room for another copy"),

		TOO_LARGE("The body is larger than max-body-size"),

		INCOMPLETE("The request ended before its body was read"),

		FAILED("The target could not be reached, or did not answer in time");

		private final String message;

		Reason(String message) {
			this.message = message;
		}

	}

	/** Loaded only if Micrometer is present. */
	private static final class Metered {

		static Optional<BiConsumer<GatewayExchange, GatewayException>> counter(PolicyContext context) {
			String gateway = context.gateway().name();
			return context.findBean(MeterRegistry.class)
				.map((registry) -> (exchange, error) -> Counter.builder("gateway.shadow.dropped")
					.description("Shadow copies that were dropped or failed")
					.tags("gateway", gateway, "route", exchange.route().id(), "reason", error.code())
					.register(registry)
					.increment());
		}

	}

}
