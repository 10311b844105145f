package dev.stoma.internal.reload;

import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * Notices changed files by looking at them. Unlike file system events, that works through
 * swapped links and on network mounts.
 */
final class FileWatcher {

	/** The time between calls of {@link #poll()}. */
	static final Duration PERIOD = Duration.ofMillis(250);

	/** The polls for which changed files must rest before they are read. */
	static final int REST = 2;

	/** As {@link #REST}, for a change that could be a writer's pause. */
	static final int LONG_REST = 20;

	private final Supplier<ConfigFiles> serving;

	private final Reload reload;

	private final Map<Path, String> seen = new HashMap<>();

	/** The polls since the last change, or -1 if that change has been dealt with. */
	private int rested = -1;

	FileWatcher(Supplier<ConfigFiles> serving, Reload reload) {
		this.serving = serving;
		this.reload = reload;
	}

	synchronized void poll() {
		watch(this.serving.get());
		if (look()) {
			this.rested = 0;
		}
		else if (this.rested >= 0 && (++this.rested == REST || this.rested == LONG_REST)) {
			boolean done = this.reload.attempt(this.rested == LONG_REST, (read) -> {
				watch(read);
				return !changed();
			});
			this.rested = done ? -1 : this.rested;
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

	private boolean look() {
		Map<Path, String> before = Map.copyOf(this.seen);
		this.seen.replaceAll((file, stamp) -> FileState.stamp(file));
		return !before.equals(this.seen);
	}

	/** Reloads after a change. */
	@FunctionalInterface
	interface Reload {

		/**
		 * Tries once.
		 * @param patient whether the files have rested for the longer time
		 * @param steady tests, after reading files, that none changed meanwhile
		 * @return false to be asked again later
		 */
		boolean attempt(boolean patient, Predicate<ConfigFiles> steady);

	}

}
