package dev.stoma.internal.reload;

import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.fault.Faults;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether files that parse may still be only partly written. YAML cut at almost any
 * line is valid, and a route cut before its policies is open to everyone.
 */
final class TruncationCheck {

	private static final Pattern ROUTE = Pattern.compile("(?i)stoma(\\.routes(\\.[^.\\[]+|\\[[^]]+]))+(?=\\.)");

	private static final String REMEDY = ". If it is complete, end it with a line of three dots (...), "
			+ "or reload through Actuator";

	private final ConfigFiles before;

	private final ConfigFiles after;

	private boolean doubtful;

	TruncationCheck(ConfigFiles before, ConfigFiles after) {
		this.before = before;
		this.after = after;
	}

	/**
	 * Adds a fault for each file that looks incomplete.
	 * @param automatic whether a change to a file, not a person, started the reload
	 */
	void check(boolean automatic, Faults faults) {
		boolean anyLeft = this.after.keys()
			.values()
			.stream()
			.flatMap(List::stream)
			.anyMatch(TruncationCheck::isStomaKey);
		if (this.before.hasRemoteSection() && !this.after.hasRemoteSection() && !anyLeft) {
			faults.add(new Fault(null, null, null, "the Config Server",
					"Its answer has lost its 'stoma' section. To serve no routes, write 'stoma.routes: []'"));
		}
		this.before.keys().forEach((file, keys) -> {
			String problem = keys.stream().anyMatch(TruncationCheck::isStomaKey) ? problem(file, automatic, anyLeft)
					: null;
			if (problem != null) {
				faults.add(new Fault(null, null, null, file.toString(), problem));
			}
		});
	}

	/** Whether a file looks complete but could still be half-written. */
	boolean isDoubtful() {
		return this.doubtful;
	}

	private @Nullable String problem(Path file, boolean automatic, boolean anyLeft) {
		FileState was = Objects.requireNonNull(this.before.states().get(file));
		FileState now = Objects.requireNonNullElseGet(this.after.states().get(file), () -> FileState.of(file));
		if (!now.exists()) {
			return (automatic || !anyLeft) ? "The file is missing" : null;
		}
		if (now.isEmpty() || !anyLeft) {
			return "The file is empty, or has lost its 'stoma' section. To serve no routes, write 'stoma.routes: []'";
		}
		if (!automatic || now.hasEndMarker()) {
			return null;
		}
		if (was.hasEndMarker()) {
			return "The file ended with three dots and no longer does, so it may be half-written" + REMEDY;
		}
		if (!now.identity().equals(was.identity())) {
			return null;
		}
		this.doubtful |= was.unfinishedLine().isEmpty() && !now.unfinishedLine().isEmpty();
		if (was.hasLongerLine(now.unfinishedLine())) {
			return "The file stops in the middle of a line, so it may be half-written" + REMEDY;
		}
		String lost = lostKey(this.before.keys().getOrDefault(file, List.of()),
				this.after.keys().getOrDefault(file, List.of()));
		return (lost != null) ? "The file now stops before " + lost + ", so it may be half-written" + REMEDY : null;
	}

	/** A key that followed what is now the last one, unless its whole route has gone. */
	private @Nullable String lostKey(List<String> was, List<String> now) {
		String last = now.isEmpty() ? "" : now.get(now.size() - 1);
		Set<String> kept = new HashSet<>(now);
		Set<String> routes = new HashSet<>();
		for (String key : now) {
			// A scope counts as present if any of its routes is.
			for (String route = route(key); !route.isEmpty(); route = route(route)) {
				routes.add(route);
			}
		}
		boolean past = false;
		for (String key : was) {
			past |= key.equals(last) || key.startsWith(last + ".") || key.startsWith(last + "[");
			if (past && isStomaKey(key) && !kept.contains(key)) {
				if (route(key).isEmpty() || routes.contains(route(key))) {
					return key;
				}
				this.doubtful = true;
			}
		}
		return null;
	}

	private static String route(String key) {
		Matcher route = ROUTE.matcher(key);
		return route.lookingAt() ? route.group() : "";
	}

	static boolean isStomaKey(String key) {
		return key.regionMatches(true, 0, "stoma.", 0, 6);
	}

}
