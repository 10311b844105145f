package dev.stoma.internal.consumers;

import java.time.Clock;
import java.util.Set;
import java.util.TreeSet;

import org.jspecify.annotations.Nullable;

/**
 * All the consumers and plans in service. Policies look here for each request, so a
 * change needs no new routes. What a file declares hides what is stored under that name.
 */
public final class ConsumerDirectory {

	private final Clock clock;

	private volatile ConsumerIndex declared = new ConsumerIndex();

	private volatile ConsumerIndex stored = new ConsumerIndex();

	private volatile boolean complete = true;

	public ConsumerDirectory(Clock clock) {
		this.clock = clock;
	}

	/**
	 * The consumer with this key, unless the key has expired or the consumer is disabled.
	 */
	public @Nullable KeyHolder byKey(String key) {
		KeyDigest digest = KeyDigest.ofKey(key);
		KeyHolder held = this.declared.byDigest(digest);
		if (held == null) {
			held = this.stored.byDigest(digest);
			if (held == null || this.declared.has(held.name())) {
				return null;
			}
		}
		return held.isAdmitted(this.clock) ? held : null;
	}

	public @Nullable ApiConsumer bySubject(ConsumerSubject subject) {
		ApiConsumer consumer = this.declared.bySubject(subject);
		if (consumer != null) {
			return consumer;
		}
		consumer = this.stored.bySubject(subject);
		return (consumer != null && !this.declared.has(consumer.name())) ? consumer : null;
	}

	public @Nullable ApiConsumer consumer(String name) {
		ApiConsumer consumer = this.declared.consumer(name);
		return (consumer != null) ? consumer : this.stored.consumer(name);
	}

	public @Nullable UsagePlan plan(String name) {
		UsagePlan plan = this.declared.plans().get(name);
		return (plan != null) ? plan : this.stored.plans().get(name);
	}

	/** The names of all plans, in order. */
	public Set<String> planNames() {
		Set<String> names = new TreeSet<>(this.declared.plans().keySet());
		names.addAll(this.stored.plans().keySet());
		return names;
	}

	public ConsumerIndex declared() {
		return this.declared;
	}

	public void declared(ConsumerIndex declared) {
		this.declared = declared;
	}

	public ConsumerIndex stored() {
		return this.stored;
	}

	public void stored(ConsumerIndex stored) {
		this.stored = stored;
	}

	/**
	 * False while the database has yet to be read, when an unknown caller may be a
	 * consumer.
	 */
	public boolean isComplete() {
		return this.complete;
	}

	public void complete(boolean complete) {
		this.complete = complete;
	}

}
