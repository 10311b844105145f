package dev.stoma.store.memory;

import java.time.Clock;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongPredicate;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Expiry;
import dev.stoma.internal.store.InProcessStore;
import dev.stoma.store.SessionStore;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

final class MemorySessionStore implements SessionStore, InProcessStore {

	/** An estimate for a session's id, groups and objects. */
	private static final int OVERHEAD = 1024;

	private final Cache<String, Entry> sessions;

	private final Map<String, Set<String>> idsByGroup = new ConcurrentHashMap<>();

	private final Clock clock;

	MemorySessionStore(Clock clock, long maxBytes) {
		this.clock = clock;
		this.sessions = Caches.on(clock)
			.maximumWeight(maxBytes)
			.weigher((String id, Entry entry) -> OVERHEAD + entry.value.length())
			.expireAfter(Expiry.<String, Entry>accessing((id, entry) -> entry.idleTimeout))
			.evictionListener((id, entry, cause) -> leaveGroups(id, entry))
			.removalListener((id, entry, cause) -> Objects.requireNonNull(entry).gone = true)
			.build();
	}

	@Override
	public Mono<Void> create(String id, String value, Duration idleTimeout, List<String> groups, Duration maxAge) {
		return Mono.fromRunnable(() -> {
			for (String group : groups) {
				this.idsByGroup.compute(group, (name, ids) -> {
					Set<String> members = (ids != null) ? ids : new HashSet<>(2);
					members.add(id);
					return members;
				});
			}
			this.sessions.put(id, new Entry(value, idleTimeout, groups));
		});
	}

	@Override
	public Mono<String> read(String id, Duration idleTimeout) {
		return Mono.fromSupplier(() -> {
			Entry entry = this.sessions.getIfPresent(id);
			if (entry == null) {
				return null;
			}
			if (!entry.idleTimeout.equals(idleTimeout)) {
				this.sessions.asMap().replace(id, entry, new Entry(entry.value, idleTimeout, entry.groups));
			}
			// A session may so end early, by a thousandth of its idle timeout at most.
			entry.nextRead = this.clock.millis() + idleTimeout.toMillis() / 1000;
			return entry.value;
		});
	}

	@Override
	public LongPredicate watch(String id, String value) {
		Entry entry = this.sessions.getIfPresent(id);
		return (entry != null && entry.value.equals(value)) ? entry : (now) -> false;
	}

	@Override
	public Mono<Boolean> replace(String id, String expected, String value) {
		return Mono.fromSupplier(() -> {
			Entry now = this.sessions.asMap()
				.computeIfPresent(id, (key, entry) -> entry.value.equals(expected)
						? new Entry(value, entry.idleTimeout, entry.groups) : entry);
			return now != null && now.value.equals(value);
		});
	}

	@Override
	public Mono<Void> remove(String id) {
		return Mono.fromRunnable(() -> forget(id));
	}

	@Override
	public Mono<Void> removeGroup(String group) {
		return Mono.fromRunnable(() -> Objects.requireNonNullElse(this.idsByGroup.remove(group), Set.<String>of())
			.forEach(this::forget));
	}

	private void forget(String id) {
		leaveGroups(id, this.sessions.asMap().remove(id));
	}

	private void leaveGroups(@Nullable String id, @Nullable Entry entry) {
		for (String group : (entry != null) ? entry.groups : List.<String>of()) {
			this.idsByGroup.computeIfPresent(group, (name, ids) -> (ids.remove(id) && ids.isEmpty()) ? null : ids);
		}
	}

	int groupCount() {
		this.sessions.cleanUp();
		return this.idsByGroup.size();
	}

	private static final class Entry implements LongPredicate {

		final String value;

		final Duration idleTimeout;

		final List<String> groups;

		volatile long nextRead;

		volatile boolean gone;

		Entry(String value, Duration idleTimeout, List<String> groups) {
			this.value = value;
			this.idleTimeout = idleTimeout;
			this.groups = groups;
		}

		@Override
		public boolean test(long now) {
			return !this.gone && now < this.nextRead;
		}

	}

}
