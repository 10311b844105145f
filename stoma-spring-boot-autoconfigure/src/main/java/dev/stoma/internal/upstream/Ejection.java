package dev.stoma.internal.upstream;

import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Objects;

import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.support.options.UpstreamOptions;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes an address out of its pool for a time when its calls keep failing. */
final class Ejection {

	private static final Logger logger = LoggerFactory.getLogger(Ejection.class);

	private final List<Target> targets;

	private final int threshold;

	private final Duration time;

	private final Clock clock;

	private Ejection(List<Target> targets, int threshold, Duration time, Clock clock) {
		this.targets = targets;
		this.threshold = threshold;
		this.time = time;
		this.clock = clock;
	}

	static void check(UpstreamOptions options, FaultReporter reporter) {
		reporter.check(options.ejectAfter == null || options.ejectAfter >= 0, "eject-after",
				"Must be 0 (never) or more");
		OptionChecks.positive(reporter::check, "eject-for", options.ejectFor);
	}

	/** Null if the options ask for none. */
	static @Nullable Ejection of(UpstreamOptions options, List<Target> targets, Clock clock) {
		return (options.ejectAfter == null || options.ejectAfter == 0) ? null
				: new Ejection(targets, options.ejectAfter,
						Objects.requireNonNullElse(options.ejectFor, UpstreamOptions.DEFAULT_EJECT_FOR), clock);
	}

	void succeeded(Target target) {
		if (target.failuresInARow != 0) {
			synchronized (this) {
				target.failuresInARow = 0;
			}
		}
	}

	synchronized void failed(Target target) {
		long now = this.clock.millis();
		if (now < target.ejectedUntil) {
			// The call began before the ejection.
			return;
		}
		target.failuresInARow = Math.min(this.threshold - 1, target.failuresInARow) + 1;
		// Requests that fail anywhere must not drive all traffic onto the last few.
		long left = this.targets.stream().filter((other) -> other != target && other.isAvailable(now)).count();
		if (target.failuresInARow == this.threshold && 2 * left >= this.targets.size()) {
			target.failuresInARow = 0;
			target.ejectedUntil = now + this.time.toMillis();
			logger.warn("Upstream {} has failed {} times in a row, and is left out for {} ms", target.url,
					this.threshold, this.time.toMillis());
		}
	}

}
