package dev.stoma.rules;

import java.util.Arrays;
import java.util.Comparator;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

/**
 * A rule with what a {@link RuleRegistry} files it under. Immutable. For a rule that is
 * made from the context, use {@link Rules#fromContext}.
 *
 * @param <T> the type of the subject
 */
public final class RuleEntry<T> {

	private static final Pattern VERSION_PART = Pattern.compile("0|[1-9][0-9]{0,8}");

	static final Comparator<RuleEntry<?>> BY_VERSION = (first, second) -> Arrays.compare(parse(first.version),
			parse(second.version));

	private final String id;

	private final Class<T> type;

	private final Rule<? super T> rule;

	private final @Nullable String domain;

	private final String version;

	private final Set<String> tags;

	private final @Nullable String tenant;

	private RuleEntry(String id, Class<T> type, Rule<? super T> rule, @Nullable String domain, String version,
			Set<String> tags, @Nullable String tenant) {
		this.id = Objects.requireNonNull(id, "id");
		this.type = Objects.requireNonNull(type, "type");
		this.rule = Objects.requireNonNull(rule, "rule");
		this.domain = domain;
		this.version = version;
		this.tags = tags;
		this.tenant = tenant;
	}

	/** Version {@code 1} of a rule on the given type, for all tenants. */
	public static <T> RuleEntry<T> of(String id, Class<T> type, Rule<? super T> rule) {
		return new RuleEntry<>(id, type, rule, null, "1", Set.of(), null);
	}

	/** A copy in the given domain, such as {@code lending}. */
	public RuleEntry<T> withDomain(String domain) {
		return new RuleEntry<>(this.id, this.type, this.rule, domain, this.version, this.tags, this.tenant);
	}

	/**
	 * A copy with the given version: numbers and dots, so {@code 1.10} follows
	 * {@code 1.9}.
	 */
	public RuleEntry<T> withVersion(String version) {
		if (!Arrays.stream(version.split("\\.", -1)).allMatch(VERSION_PART.asMatchPredicate())) {
			throw new IllegalArgumentException("Version '" + version + "' of rule '" + this.id
					+ "' must be numbers without leading zeros, joined by dots, such as 2 or 1.4.0");
		}
		return new RuleEntry<>(this.id, this.type, this.rule, this.domain, version, this.tags, this.tenant);
	}

	/** A copy with these tags. */
	public RuleEntry<T> withTags(String... tags) {
		return new RuleEntry<>(this.id, this.type, this.rule, this.domain, this.version,
				Set.copyOf(Arrays.asList(tags)), this.tenant);
	}

	/** A copy that overrides the rule of the same id for one tenant. */
	public RuleEntry<T> forTenant(String tenant) {
		return new RuleEntry<>(this.id, this.type, this.rule, this.domain, this.version, this.tags,
				Objects.requireNonNull(tenant, "tenant"));
	}

	RuleEntry<T> observed(Consumer<? super DecisionEvent> listener) {
		return new RuleEntry<>(this.id, this.type, this.rule.observed(this.id, listener), this.domain, this.version,
				this.tags, this.tenant);
	}

	/** The id, which versions and overrides of one rule share. */
	public String id() {
		return this.id;
	}

	/** The type of the subject. */
	public Class<T> type() {
		return this.type;
	}

	/** This entry's own rule, whatever the tenant. */
	public Rule<? super T> rule() {
		return this.rule;
	}

	/** The domain, if there is one. */
	public @Nullable String domain() {
		return this.domain;
	}

	/** The version. */
	public String version() {
		return this.version;
	}

	/** The tags. */
	public Set<String> tags() {
		return this.tags;
	}

	/** The tenant, if this is an override. */
	public @Nullable String tenant() {
		return this.tenant;
	}

	private static int[] parse(String version) {
		return Arrays.stream(version.split("\\.")).mapToInt(Integer::parseInt).toArray();
	}

	@Override
	public String toString() {
		return "'" + this.id + "' version " + this.version
				+ ((this.tenant != null) ? " for tenant " + this.tenant : "");
	}

}
