package dev.stoma.internal.consumers;

import java.time.Clock;

import dev.stoma.GatewayExchange;
import dev.stoma.Identity;
import org.jspecify.annotations.Nullable;

/**
 * The consumer that holds a key. It is kept with an exchange that had the key, where no
 * template can read or forge it.
 * <p>
 * Among many consumers, a request's time goes to fetching objects from memory, so this
 * has its own copy of the digest and of all that most requests need of the consumer.
 */
public final class KeyHolder {

	private static final String ATTRIBUTE = "stoma.consumer";

	private final long firstWord;

	private final long secondWord;

	private final long thirdWord;

	private final long fourthWord;

	private final ApiConsumer consumer;

	private final String name;

	private final @Nullable String plan;

	private final boolean enabled;

	private final boolean hasRolesOrMetadata;

	/** Null if the key never expires. */
	private final @Nullable ApiKey expiringKey;

	private volatile @Nullable QuotaCounter counter;

	KeyHolder(ApiConsumer consumer, ApiKey key) {
		KeyDigest digest = KeyDigest.of(key);
		this.firstWord = digest.first();
		this.secondWord = digest.second();
		this.thirdWord = digest.third();
		this.fourthWord = digest.fourth();
		this.consumer = consumer;
		this.name = consumer.name();
		this.plan = consumer.plan();
		this.enabled = consumer.enabled();
		this.hasRolesOrMetadata = !consumer.roles().isEmpty() || !consumer.metadata().isEmpty();
		this.expiringKey = (key.expires() != null) ? key : null;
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

	String name() {
		return this.name;
	}

	public @Nullable String plan() {
		return this.plan;
	}

	/** The consumer as the caller. */
	public Identity identity() {
		return this.hasRolesOrMetadata ? this.consumer.identity() : ApiConsumer.identity(this.name, this.plan);
	}

	KeyDigest digest() {
		return new KeyDigest(this.firstWord, this.secondWord, this.thirdWord, this.fourthWord);
	}

	boolean has(KeyDigest digest) {
		return ((this.firstWord ^ digest.first()) | (this.secondWord ^ digest.second())
				| (this.thirdWord ^ digest.third()) | (this.fourthWord ^ digest.fourth())) == 0;
	}

	boolean isAdmitted(Clock clock) {
		return this.enabled && (this.expiringKey == null || !this.expiringKey.hasExpired(clock));
	}

	/** The consumer's counts. */
	public QuotaCounter counterIn(Quotas quotas) {
		QuotaCounter known = this.counter;
		if (known == null || known.isRetired()) {
			known = quotas.counter(this.name);
			this.counter = known;
		}
		return known;
	}

}
