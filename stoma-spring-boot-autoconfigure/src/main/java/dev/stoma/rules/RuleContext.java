package dev.stoma.rules;

import java.time.Clock;
import java.util.Map;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

/**
 * Who asks, where and when: what a rule may need besides its subject. Immutable.
 */
public final class RuleContext {

	private static final RuleContext EMPTY = new RuleContext(null, null, null, null, Map.of(), Clock.systemUTC());

	private final @Nullable Object user;

	private final @Nullable String tenant;

	private final @Nullable String environment;

	private final @Nullable String requestId;

	private final Map<String, Object> metadata;

	private final Clock clock;

	private RuleContext(@Nullable Object user, @Nullable String tenant, @Nullable String environment,
			@Nullable String requestId, Map<String, Object> metadata, Clock clock) {
		this.user = user;
		this.tenant = tenant;
		this.environment = environment;
		this.requestId = requestId;
		this.metadata = metadata;
		this.clock = Objects.requireNonNull(clock, "clock");
	}

	/** A context with nothing but the system clock. */
	public static RuleContext empty() {
		return EMPTY;
	}

	/** A copy with the given user, of any type. */
	public RuleContext withUser(@Nullable Object user) {
		return new RuleContext(user, this.tenant, this.environment, this.requestId, this.metadata, this.clock);
	}

	/** A copy with the given tenant, which picks overrides in a {@link RuleRegistry}. */
	public RuleContext withTenant(@Nullable String tenant) {
		return new RuleContext(this.user, tenant, this.environment, this.requestId, this.metadata, this.clock);
	}

	/** A copy with the given environment, such as {@code production}. */
	public RuleContext withEnvironment(@Nullable String environment) {
		return new RuleContext(this.user, this.tenant, environment, this.requestId, this.metadata, this.clock);
	}

	/** A copy with the given request id. */
	public RuleContext withRequestId(@Nullable String requestId) {
		return new RuleContext(this.user, this.tenant, this.environment, requestId, this.metadata, this.clock);
	}

	/** A copy with one more item of metadata. */
	public RuleContext withMetadata(String key, Object value) {
		return new RuleContext(this.user, this.tenant, this.environment, this.requestId,
				Maps.with(this.metadata, key, value), this.clock);
	}

	/** A copy with the given clock, which schedules and cached rules read. */
	public RuleContext withClock(Clock clock) {
		return new RuleContext(this.user, this.tenant, this.environment, this.requestId, this.metadata, clock);
	}

	/** The user, if there is one. */
	public @Nullable Object user() {
		return this.user;
	}

	/**
	 * The user, for a rule that cannot decide without one.
	 * @throws IllegalStateException if there is none of that type, so the rule denies
	 */
	public <U> U user(Class<U> type) {
		if (this.user == null || !type.isInstance(this.user)) {
			throw new IllegalStateException("The rule context has no user of type " + type.getName());
		}
		return type.cast(this.user);
	}

	/** The tenant, if there is one. */
	public @Nullable String tenant() {
		return this.tenant;
	}

	/** The environment, if there is one. */
	public @Nullable String environment() {
		return this.environment;
	}

	/** The request id, if there is one. */
	public @Nullable String requestId() {
		return this.requestId;
	}

	/** Anything else, by key. */
	public Map<String, Object> metadata() {
		return this.metadata;
	}

	/** The source of the current time. */
	public Clock clock() {
		return this.clock;
	}

}
