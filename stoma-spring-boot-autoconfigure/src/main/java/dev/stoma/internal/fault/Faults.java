package dev.stoma.internal.fault;

import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

/**
 * The faults found so far, and where each declared object came from.
 */
public final class Faults {

	private final Set<Fault> found = new LinkedHashSet<>();

	private final Map<Object, Function<String, @Nullable String>> locators = new IdentityHashMap<>();

	private int reports;

	public void add(Fault fault) {
		this.reports++;
		this.found.add(fault);
	}

	/** Rises with every report, a repeated one too. */
	public int count() {
		return this.reports;
	}

	/**
	 * Says where a route, a policy or an upstream's options were written.
	 * @param locator gives the file and line of an option, or of the whole for empty text
	 */
	public void locate(Object declared, Function<String, @Nullable String> locator) {
		this.locators.put(declared, locator);
	}

	@Nullable String location(@Nullable Object declared, String option) {
		Function<String, @Nullable String> locator = this.locators.get(declared);
		return (locator != null) ? locator.apply(option) : null;
	}

	boolean isLocated(Object declared) {
		return this.locators.containsKey(declared);
	}

	public Site site(@Nullable String route, @Nullable String policy, @Nullable Object declared) {
		return new Site(this, route, policy, declared, "");
	}

	public void throwIfAny() {
		if (!this.found.isEmpty()) {
			throw new ConfigurationException(List.copyOf(this.found));
		}
	}

}
