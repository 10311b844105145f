package dev.stoma.internal.consumers;

import java.time.Clock;
import java.time.Instant;

import dev.stoma.GatewayExchange;
import org.jspecify.annotations.Nullable;

/**
 * The consumer that holds a key. It is kept with an exchange that had the key, where no
 * template can read or forge it.
 * <p>
 * Among many consumers, a request's time goes to fetching objects from memory, so this
 * leads straight to all that a request needs.
 */
public final class KeyHolder {

	private static final String ATTRIBUTE = "stoma.consumer";

	private final ApiConsumer consumer;

	private final @Nullable Instant expires;

	private volatile @Nullable QuotaCounter counter;

	KeyHolder(ApiConsumer consumer, ApiKey key) {
		this.consumer = consumer;
		this.expires = key.expires();
	}

	public static @Nullable KeyHolder of(GatewayExchange exchange) {
		return (exchange.attribute(ATTRIBUTE) instanceof KeyHolder holder) ? holder : null;
	}

	public void attachTo(GatewayExchange exchange) {
		exchange.attribute(ATTRIBUTE, this);
	}

	public ApiConsumer consumer() {
		return this.consumer;
	}

	boolean isAdmitted(Clock clock) {
		return this.consumer.enabled() && (this.expires == null || clock.instant().isBefore(this.expires));
	}

	/** The consumer's counts. */
	public QuotaCounter counterIn(Quotas quotas) {
		QuotaCounter known = this.counter;
		if (known == null || known.isRetired()) {
			known = quotas.counter(this.consumer.name());
			this.counter = known;
		}
		return known;
	}

}
