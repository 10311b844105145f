package dev.stoma.internal.reload;

import dev.stoma.internal.fault.CheckReport;

/**
 * A bean that takes the result of {@code stoma.check}, which is then not printed, and
 * does not end the process.
 */
@FunctionalInterface
public interface CheckReceiver {

	/** Called while the routes, if they are valid, can still be read. */
	void receive(CheckReport report);

}
