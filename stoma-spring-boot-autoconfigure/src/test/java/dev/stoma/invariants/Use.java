package dev.stoma.invariants;

import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/** A sample in a list of policies, with the options that every policy takes. */
record Use(Sample sample, @Nullable String ownName, @Nullable Integer priority, Switch state) {

	static Use of(Sample sample) {
		return new Use(sample, null, null, Switch.ON);
	}

	String name() {
		return Objects.requireNonNullElse(this.ownName, this.sample.type);
	}

	boolean isEnabled() {
		return this.state != Switch.DISABLED && this.state != Switch.BARE_DISABLED;
	}

	boolean hasOptions() {
		return this.state != Switch.BARE_DISABLED && !this.sample.options.isEmpty();
	}

	/**
	 * Whether it must run. A condition reads a header's first value, but a guard must run
	 * whichever value the upstream reads.
	 */
	boolean appliesTo(Call call) {
		List<String> values = call.mode().values.isEmpty() ? List.of("") : call.mode().values;
		Stream<String> readings = values.stream().limit(this.sample.guard ? values.size() : 1);
		return switch (this.state) {
			case ON -> true;
			case WHEN -> readings.anyMatch("on"::equals);
			case SKIP -> !readings.allMatch("on"::equals);
			case DISABLED, BARE_DISABLED -> false;
		};
	}

	String yaml() {
		return Stream
			.of("type: " + this.sample.type, (this.ownName != null) ? "name: " + this.ownName : "",
					(this.priority != null) ? "priority: " + this.priority : "", this.state.yaml,
					hasOptions() ? this.sample.options : "")
			.filter((part) -> !part.isEmpty())
			.collect(Collectors.joining(", ", "{", "}"));
	}

	enum Switch {

		ON(""), WHEN("when: \"header('x-mode') == 'on'\""), SKIP("skip: \"header('x-mode') == 'on'\""),
		DISABLED("enabled: false"),

		/** Written without options, only to switch an inherited policy off. */
		BARE_DISABLED("enabled: false");

		private final String yaml;

		Switch(String yaml) {
			this.yaml = yaml;
		}

	}

}
