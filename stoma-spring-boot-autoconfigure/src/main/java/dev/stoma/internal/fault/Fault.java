package dev.stoma.internal.fault;

import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/**
 * One thing wrong with the configuration. No part of it holds a secret's value.
 *
 * @param route the route's id
 * @param policy the policy's name
 * @param option the option, as YAML spells it
 * @param location the file and line, or the variable
 * @param problem what is wrong and what to do
 */
public record Fault(@Nullable String route, @Nullable String policy, @Nullable String option, @Nullable String location,
		String problem) {

	/** What a fault says of a variable that has no value. */
	public static final String UNSET = "is not set";

	public boolean isUnsetVariable() {
		return this.problem.contains(UNSET + ". Set it, give a default");
	}

	@Override
	public String toString() {
		String where = Stream.of(part("route", this.route), part("policy", this.policy), part("option", this.option))
			.filter(Objects::nonNull)
			.collect(Collectors.joining(", "));
		String heading = (where.isEmpty() ? "stoma" : where)
				+ ((this.location != null) ? " (" + this.location + ")" : "");
		return heading + ": " + this.problem;
	}

	private static @Nullable String part(String label, @Nullable String value) {
		return (value == null || value.isEmpty()) ? null : label + " '" + value + "'";
	}

}
