package dev.stoma.rules;

import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

/**
 * Rules by id, with versions and tenant overrides. Immutable. In a Spring Boot
 * application it is a bean that holds every {@link Rule} and {@link RuleEntry} bean.
 */
public final class RuleRegistry {

	private final List<RuleEntry<?>> entries;

	private final @Nullable Consumer<? super DecisionEvent> listener;

	private RuleRegistry(List<RuleEntry<?>> entries, @Nullable Consumer<? super DecisionEvent> listener) {
		this.entries = entries;
		this.listener = listener;
	}

	/**
	 * A registry of these entries.
	 * @throws IllegalArgumentException if two have the same id, version and tenant, or an
	 * override has nothing to override
	 */
	public static RuleRegistry of(Collection<? extends RuleEntry<?>> entries) {
		Set<String> shared = new HashSet<>();
		entries.stream().filter((entry) -> entry.tenant() == null).forEach((entry) -> shared.add(entry.id()));
		Set<String> seen = new HashSet<>();
		for (RuleEntry<?> entry : entries) {
			if (!seen.add(entry.toString())) {
				throw new IllegalArgumentException("Rule " + entry + " is registered twice; change its id or version");
			}
			if (!shared.contains(entry.id())) {
				throw new IllegalArgumentException(
						"Rule " + entry + " overrides nothing; register that id without a tenant too");
			}
		}
		return new RuleRegistry(List.copyOf(entries), null);
	}

	/** As {@link #of(Collection)}; the listener observes each rule under its id. */
	public static RuleRegistry of(Collection<? extends RuleEntry<?>> entries,
			Consumer<? super DecisionEvent> listener) {
		List<RuleEntry<?>> checked = of(entries).entries;
		return new RuleRegistry(checked.stream().<RuleEntry<?>>map((entry) -> entry.observed(listener)).toList(),
				listener);
	}

	/** Has the registry's listener, if any, observe a rule that is not registered. */
	public <T> Rule<T> observe(String id, Rule<T> rule) {
		return (this.listener != null) ? rule.observed(id, this.listener) : rule;
	}

	/**
	 * The highest version of a rule. Each evaluation uses the override of the context's
	 * tenant, if it has one. Look a rule up once and keep it.
	 * @throws IllegalArgumentException if the id is unknown or the type does not fit
	 */
	public <T> Rule<T> rule(String id, Class<T> type) {
		return resolve(id, "'" + id + "'", withId(id), type);
	}

	/**
	 * As {@link #rule(String, Class)}, among the entries and overrides of one version.
	 */
	public <T> Rule<T> rule(String id, String version, Class<T> type) {
		return resolve(id, "'" + id + "' version " + version,
				where((entry) -> entry.id().equals(id) && entry.version().equals(version)), type);
	}

	/** Every entry, in the order of registration. */
	public List<RuleEntry<?>> entries() {
		return this.entries;
	}

	/** The versions and overrides of one id. */
	public List<RuleEntry<?>> withId(String id) {
		return where((entry) -> entry.id().equals(id));
	}

	/** The entries whose whole id matches a regular expression. */
	public List<RuleEntry<?>> withIdMatching(Pattern pattern) {
		return where((entry) -> pattern.matcher(entry.id()).matches());
	}

	/** The entries of a domain. */
	public List<RuleEntry<?>> withDomain(String domain) {
		return where((entry) -> domain.equals(entry.domain()));
	}

	/** The entries of a version. */
	public List<RuleEntry<?>> withVersion(String version) {
		return where((entry) -> entry.version().equals(version));
	}

	/** The entries that have a tag. */
	public List<RuleEntry<?>> withTag(String tag) {
		return where((entry) -> entry.tags().contains(tag));
	}

	private List<RuleEntry<?>> where(Predicate<RuleEntry<?>> filter) {
		return this.entries.stream().filter(filter).toList();
	}

	private <T> Rule<T> resolve(String id, String wanted, List<RuleEntry<?>> candidates, Class<T> type) {
		Map<@Nullable String, RuleEntry<?>> latest = new HashMap<>();
		candidates.stream().sorted(RuleEntry.BY_VERSION).forEach((entry) -> latest.put(entry.tenant(), entry));
		Map<@Nullable String, Rule<T>> byTenant = new HashMap<>();
		latest.forEach((tenant, entry) -> byTenant.put(tenant, typed(entry, type)));
		Rule<T> shared = byTenant.get(null);
		if (shared == null) {
			throw new IllegalArgumentException("No rule " + wanted + " is registered; the registry has "
					+ where((entry) -> entry.tenant() == null));
		}
		return new ChosenRule<T>(id, shared.description(), Timing.of(List.copyOf(byTenant.values())),
				(subject, context) -> byTenant.getOrDefault(context.tenant(), shared));
	}

	// A rule on a supertype decides on T just as well
	@SuppressWarnings("unchecked")
	private static <T> Rule<T> typed(RuleEntry<?> entry, Class<T> type) {
		if (!entry.type().isAssignableFrom(type)) {
			throw new IllegalArgumentException(
					"Rule " + entry + " decides on " + entry.type().getName() + ", not on " + type.getName());
		}
		return (Rule<T>) entry.rule();
	}

}
