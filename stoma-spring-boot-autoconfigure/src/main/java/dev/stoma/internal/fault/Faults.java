package dev.stoma.internal.fault;

import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;

import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The faults found so far, and where each declared object came from.
 */
public final class Faults {

	private static final Logger logger = LoggerFactory.getLogger("dev.stoma.Gateway");

	private final Set<Fault> found = new LinkedHashSet<>();

	private final Map<Object, Function<String, @Nullable String>> locators = new IdentityHashMap<>();

	private final Map<Object, Predicate<String>> echoes = new IdentityHashMap<>();

	private final Set<Fault> doubts = new LinkedHashSet<>();

	private int reports;

	public void add(Fault fault) {
		this.reports++;
		this.found.add(fault);
	}

	/** Adds a fault of a declared object, unless it only echoes one already found. */
	void add(Fault fault, @Nullable Object declared, String option) {
		Predicate<String> echo = this.echoes.get(declared);
		if (echo != null && echo.test(option) && !this.found.isEmpty()) {
			this.reports++;
		}
		else {
			add(fault);
		}
	}

	/**
	 * Says which options of an object that was bound with faults would only echo them.
	 */
	public void mute(Object declared, Predicate<String> options) {
		this.echoes.put(declared, options);
	}

	/** Logs a warning, unless the load has failed: it would bury the report. */
	public void warn(Fault warning) {
		if (this.found.isEmpty()) {
			logger.warn("{}", warning);
		}
	}

	/** Notes configuration that works, but does not do what it seems to. */
	public void doubt(Fault doubt) {
		this.doubts.add(doubt);
	}

	public int doubtCount() {
		return this.doubts.size();
	}

	/**
	 * Makes faults or warnings of the doubts. After a real fault, many would be its
	 * echoes.
	 */
	public void settleDoubts(boolean strict) {
		if (this.found.isEmpty()) {
			this.doubts.forEach(strict ? this::add : this::warn);
		}
		this.doubts.clear();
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

	public FaultReporter reporter(@Nullable String route, @Nullable String policy, @Nullable Object declared) {
		return new FaultReporter(this, route, policy, declared, "");
	}

	public void throwIfAny() {
		if (!this.found.isEmpty()) {
			throw new ConfigurationException(List.copyOf(this.found));
		}
	}

}
