package dev.stoma.internal.fault;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import dev.stoma.internal.support.body.Json;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.util.StringUtils;

/**
 * What a check of the configuration found.
 *
 * @param routeCount how many routes would serve
 * @param faults what would stop the start
 * @param warnings what start-up would warn of, if it has no faults
 * @param unchecked what could not be checked, such as an option whose variable is not set
 */
public record CheckReport(int routeCount, List<Fault> faults, List<Fault> warnings, List<Fault> unchecked) {

	/** The report of a start that failed. */
	public static CheckReport ofFailure(Throwable failure) {
		for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
			if (cause instanceof ConfigurationException report) {
				return new CheckReport(0, report.faults(), List.of(), List.of());
			}
		}
		Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
		String setting = "";
		for (Throwable outer = failure; outer != null; outer = outer.getCause()) {
			setting = (outer instanceof BindException unbound) ? "'" + unbound.getName() + "' has a wrong value. "
					: setting;
		}
		return new CheckReport(0,
				List.of(new Fault(null, null, null, null,
						"The application cannot start. " + setting
								+ Objects.requireNonNullElse(cause.getMessage(), cause.toString()))),
				List.of(), List.of());
	}

	public int exitCode() {
		return this.faults.isEmpty() ? 0 : 1;
	}

	public String toText() {
		if (!this.faults.isEmpty()) {
			return String.valueOf(new ConfigurationException(this.faults).getMessage());
		}
		List<String> lines = new ArrayList<>();
		list("Warnings:", this.warnings, lines);
		list("Not checked:", this.unchecked, lines);
		lines.add("The gateway's configuration is valid: " + count(this.routeCount, "route") + ", "
				+ count(this.warnings.size(), "warning") + ".");
		return String.join(System.lineSeparator(), lines);
	}

	private static void list(String heading, List<Fault> entries, List<String> lines) {
		if (!entries.isEmpty()) {
			lines.add(heading);
			entries.forEach((entry) -> lines.add("  - " + entry));
		}
	}

	private static String count(int number, String noun) {
		return number + " " + noun + ((number == 1) ? "" : "s");
	}

	public String toJson() {
		Map<String, Object> json = new LinkedHashMap<>();
		json.put("valid", this.faults.isEmpty());
		json.put("routeCount", this.routeCount);
		json.put("faults", this.faults.stream().map(CheckReport::toMap).toList());
		json.put("warnings", this.warnings.stream().map(CheckReport::toMap).toList());
		json.put("unchecked", this.unchecked.stream().map(CheckReport::toMap).toList());
		return Json.text(json);
	}

	private static Map<String, @Nullable Object> toMap(Fault fault) {
		Map<String, @Nullable Object> json = new LinkedHashMap<>();
		json.put("route", fault.route());
		json.put("policy", fault.policy());
		json.put("option", StringUtils.hasLength(fault.option()) ? fault.option() : null);
		json.put("location", fault.location());
		json.put("problem", fault.problem());
		return json;
	}

}
