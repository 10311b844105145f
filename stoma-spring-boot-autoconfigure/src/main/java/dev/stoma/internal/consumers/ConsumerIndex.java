package dev.stoma.internal.consumers;

import java.util.Collection;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;

import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;

/**
 * The consumers and plans of one source. Requests read it while one thread changes it.
 */
public final class ConsumerIndex {

	private final NavigableMap<String, ApiConsumer> consumers = new ConcurrentSkipListMap<>();

	private final KeyTable byDigest = new KeyTable();

	private final Map<ConsumerSubject, ApiConsumer> bySubject = new ConcurrentHashMap<>();

	/** The names again, since a look-up in the sorted map costs more as it grows. */
	private final Set<String> names = ConcurrentHashMap.newKeySet();

	private final Map<String, UsagePlan> plans = new ConcurrentHashMap<>();

	/** Adds or replaces a consumer. A key that it keeps works throughout. */
	public void put(ApiConsumer consumer) {
		this.names.add(consumer.name());
		for (ApiKey key : consumer.keys()) {
			this.byDigest.put(new KeyHolder(consumer, key));
		}
		for (ConsumerSubject subject : consumer.subjects()) {
			this.bySubject.put(subject, consumer);
		}
		unlink(this.consumers.put(consumer.name(), consumer));
	}

	public void remove(String name) {
		unlink(this.consumers.remove(name));
		this.names.remove(name);
	}

	private void unlink(@Nullable ApiConsumer old) {
		if (old != null) {
			old.keys().forEach((key) -> this.byDigest.remove(KeyDigest.of(key), old));
			old.subjects()
				.forEach((subject) -> this.bySubject.computeIfPresent(subject,
						(same, holder) -> (holder == old) ? null : holder));
		}
	}

	/** Reports each key and subject of a consumer that another one here has. */
	public void checkUnique(ApiConsumer consumer, OptionChecks.Faults faults) {
		for (int i = 0; i < consumer.keys().size(); i++) {
			KeyHolder held = byDigest(KeyDigest.of(consumer.keys().get(i)));
			if (held != null && !held.consumer().name().equals(consumer.name())) {
				faults.check(false, "keys[" + i + "]",
						"The consumer '" + held.consumer().name() + "' has the same key");
			}
		}
		for (int i = 0; i < consumer.subjects().size(); i++) {
			ApiConsumer holder = bySubject(consumer.subjects().get(i));
			if (holder != null && !holder.name().equals(consumer.name())) {
				faults.check(false, "subjects[" + i + "]", "The consumer '" + holder.name() + "' has the same subject");
			}
		}
	}

	public boolean has(String name) {
		// The first test spares a request from fetching the name to hash it.
		return !this.names.isEmpty() && this.names.contains(name);
	}

	public @Nullable ApiConsumer consumer(String name) {
		return this.consumers.get(name);
	}

	/** The consumers, by name. */
	public Collection<ApiConsumer> consumers() {
		return this.consumers.values();
	}

	public int size() {
		return this.names.size();
	}

	/** The plans by name, which may be changed. */
	public Map<String, UsagePlan> plans() {
		return this.plans;
	}

	@Nullable KeyHolder byDigest(KeyDigest digest) {
		return this.byDigest.get(digest);
	}

	@Nullable ApiConsumer bySubject(ConsumerSubject subject) {
		return this.bySubject.get(subject);
	}

}
