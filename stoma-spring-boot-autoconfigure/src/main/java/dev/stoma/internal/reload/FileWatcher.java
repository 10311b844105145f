package dev.stoma.internal.reload;

import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * Notices changed files by polling. Unlike file system events, that works through swapped
 * links and on network mounts.
 */
final class FileWatcher {

	/** The time between calls of {@link #poll()}. */
	static final Duration PERIOD = Duration.ofMillis(250);

	/** How many polls must see no further change before the files are read. */
	static final int QUIET_POLLS = 2;

	/** As {@link #QUIET_POLLS}, for a file that may be half-written. */
	static final int LONG_QUIET_POLLS = 20;

	private final Supplier<ConfigFiles> serving;

	private final Reload reload;

	private final Map<Path, String> seen = new HashMap<>();

	/**
	 * Files that a load has read. Apart from the rest, since a load may not wait for a
	 * poll, which waits for loads.
	 */
	private final Map<Path, String> added = new ConcurrentHashMap<>();

	/** The polls since the last change, or -1 if that change has been dealt with. */
	private int quietPolls = -1;

	FileWatcher(Supplier<ConfigFiles> serving, Reload reload) {
		this.serving = serving;
		this.reload = reload;
	}

	/** Watches a further file from now on. */
	void add(Path file) {
		this.added.computeIfAbsent(file, FileState::stamp);
	}

	synchronized void poll() {
		this.added.forEach(this.seen::putIfAbsent);
		watch(this.serving.get());
		if (refreshStamps()) {
			this.quietPolls = 0;
		}
		else if (this.quietPolls >= 0 && (++this.quietPolls == QUIET_POLLS || this.quietPolls == LONG_QUIET_POLLS)) {
			boolean done = this.reload.attempt(this.quietPolls == LONG_QUIET_POLLS, (read) -> {
				watch(read);
				return !changed();
			});
			this.quietPolls = done ? -1 : this.quietPolls;
		}
	}

	private void watch(ConfigFiles files) {
		files.states().forEach((file, state) -> this.seen.putIfAbsent(file, state.stamp()));
	}

	private boolean changed() {
		return this.seen.entrySet()
			.stream()
			.anyMatch((file) -> !FileState.stamp(file.getKey()).equals(file.getValue()));
	}

	private boolean refreshStamps() {
		Map<Path, String> before = Map.copyOf(this.seen);
		this.seen.replaceAll((file, stamp) -> FileState.stamp(file));
		return !before.equals(this.seen);
	}

	/** Reloads after a change. */
	@FunctionalInterface
	interface Reload {

		/**
		 * Tries once.
		 * @param longQuiet whether the files have been unchanged for the longer time
		 * @param unchanged tests, after reading files, that none changed meanwhile
		 * @return false to be asked again later
		 */
		boolean attempt(boolean longQuiet, Predicate<ConfigFiles> unchanged);

	}

}
