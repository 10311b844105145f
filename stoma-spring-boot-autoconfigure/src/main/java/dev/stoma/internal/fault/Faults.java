package dev.stoma.internal.fault;

import java.util.ArrayList;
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

	private final Map<Object, Function<String, @Nullable String>> locators = new IdentityHashMap<>(2);

	private final Map<Object, Predicate<String>> muted = new IdentityHashMap<>(0);

	private final Set<Fault> doubts = new LinkedHashSet<>();

	/** The warnings and doubts, in order, with repeats. */
	private final List<Fault> notices = new ArrayList<>();

	private Set<Fault> alreadyLogged = Set.of();

	private int reports;

	private boolean unsetAllowed;

	public void add(Fault fault) {
		this.reports++;
		this.found.add(fault);
	}

	/** Adds a fault of a declared object, unless it follows from an earlier one. */
	void add(Fault fault, @Nullable Object declared, String option) {
		Predicate<String> isMuted = this.muted.get(declared);
		if (isMuted != null && isMuted.test(option) && !this.found.isEmpty()) {
			this.reports++;
		}
		else {
			add(fault);
		}
	}

	/** Suppresses further faults for these options of an object that failed to bind. */
	public void mute(Object declared, Predicate<String> options) {
		this.muted.put(declared, options);
	}

	/** Logs a warning, unless the load has failed: it would bury the report. */
	public void warn(Fault warning) {
		this.notices.add(warning);
		if (this.found.isEmpty() && !this.alreadyLogged.contains(warning)) {
			logger.warn("{}", warning);
		}
	}

	/** Notes configuration that works, but does not do what it seems to. */
	public void doubt(Fault doubt) {
		this.doubts.add(doubt);
		this.notices.add(doubt);
	}

	/**
	 * The warnings and doubts so far, in order. Adding one lists it without logging it.
	 */
	public List<Fault> notices() {
		return this.notices;
	}

	/** Keeps these warnings out of the log, which has them already. */
	public void alreadyLogged(Set<Fault> warnings) {
		this.alreadyLogged = warnings;
	}

	/**
	 * Takes on the faults, warnings and locations of a part that was bound on its own.
	 */
	public void include(Faults part) {
		part.found.forEach(this::add);
		this.notices.addAll(part.notices);
		this.locators.putAll(part.locators);
		this.muted.putAll(part.muted);
	}

	/** Forgets all but the faults, warnings and locations of this part. */
	public void resetTo(Faults part) {
		this.found.clear();
		this.doubts.clear();
		this.notices.clear();
		this.locators.clear();
		this.muted.clear();
		this.reports = 0;
		include(part);
	}

	/** The faults so far. */
	public List<Fault> found() {
		return List.copyOf(this.found);
	}

	/** Lets a load pass with variables that are not set. Its routes must never serve. */
	public void allowUnsetVariables() {
		this.unsetAllowed = true;
	}

	private List<Fault> blocking() {
		return this.found.stream().filter((fault) -> !this.unsetAllowed || !fault.isUnsetVariable()).toList();
	}

	public int doubtCount() {
		return this.doubts.size();
	}

	/** Turns the doubts into faults or warnings, unless a real fault may explain them. */
	public void settleDoubts(Predicate<Fault> isFault) {
		if (blocking().isEmpty()) {
			// So may a variable that is not set.
			List<Fault> unset = found();
			Predicate<Fault> certain = isFault.and((doubt) -> unset.stream()
				.allMatch((variable) -> variable.route() != null && !variable.route().equals(doubt.route())));
			this.doubts.stream().filter(certain).forEach(this::add);
			this.doubts.stream().filter(certain.negate()).forEach(this::warn);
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

	/** Where an object, or one of its options, was written. */
	public @Nullable String location(@Nullable Object declared, String option) {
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
		List<Fault> blocking = blocking();
		if (!blocking.isEmpty()) {
			throw new ConfigurationException(blocking);
		}
	}

}
