package dev.stoma.internal.fault;

import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reports faults and warnings for one route, policy or upstream of the configuration.
 *
 * @param faults where faults go
 * @param route the route's id
 * @param policy the policy's name
 * @param declared the object whose location is shown
 * @param prefix what precedes each option's name
 */
public record FaultReporter(Faults faults, @Nullable String route, @Nullable String policy, @Nullable Object declared,
		String prefix) {

	private static final Logger logger = LoggerFactory.getLogger("dev.stoma.Gateway");

	/** The reporter for an object nested in this one. */
	public FaultReporter within(String option, Object nested) {
		return new FaultReporter(this.faults, this.route, this.policy,
				this.faults.isLocated(nested) ? nested : this.declared, option + ".");
	}

	public void reject(String option, String problem) {
		this.faults.add(describe(option, problem), this.declared, option);
	}

	public boolean check(boolean ok, String option, String problem) {
		if (!ok) {
			reject(option, problem);
		}
		return ok;
	}

	public void doubtUnless(boolean ok, String option, String problem) {
		if (!ok) {
			this.faults.doubt(describe(option, problem));
		}
	}

	public void warn(String message) {
		this.faults.warn(describe("", message));
	}

	/**
	 * Runs a step of assembly, turning what it throws into a fault.
	 * @return the step's result, or null if it threw
	 */
	public <T> @Nullable T attempt(String option, Supplier<T> step) {
		int before = this.faults.count();
		try {
			return step.get();
		}
		catch (RuntimeException | LinkageError ex) {
			// After a reported fault, an exception is most likely its consequence.
			if (this.faults.count() == before) {
				logger.debug("Assembly failed", ex);
				reject(option,
						(ex instanceof IllegalArgumentException) ? String.valueOf(ex.getMessage()) : ex.toString());
			}
			return null;
		}
	}

	private Fault describe(String option, String problem) {
		String name = (this.prefix + option).replaceFirst("\\.$", "");
		return new Fault(this.route, this.policy, name, this.faults.location(this.declared, option), problem);
	}

}
