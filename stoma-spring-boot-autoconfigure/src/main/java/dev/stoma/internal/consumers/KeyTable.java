package dev.stoma.internal.consumers;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicReferenceArray;

import org.jspecify.annotations.Nullable;

/**
 * Finds keys by digest. Requests read it while one thread changes it.
 * <p>
 * Among many consumers, a look-up's time goes to fetching objects from memory. A
 * {@code ConcurrentHashMap} has a node and a key object to fetch before the value, so
 * this is an open-addressed table of the values themselves.
 */
final class KeyTable {

	private static final int MIN_SLOTS = 16;

	/** Holds the slot of a removed key, as a search ends at the first empty one. */
	private static final Object REMOVED = new Object();

	/** Digests can be imported, so they need not be evenly spread. */
	private final long multiplier = ThreadLocalRandom.current().nextLong() | 1;

	private volatile AtomicReferenceArray<@Nullable Object> slots = new AtomicReferenceArray<>(MIN_SLOTS);

	/** The slots that are not empty. They are at most a third of all. */
	private int taken;

	@Nullable KeyHolder get(KeyDigest digest) {
		AtomicReferenceArray<@Nullable Object> table = this.slots;
		for (int slot = firstSlot(table, digest);; slot = nextSlot(table, slot)) {
			Object found = table.get(slot);
			if (found == null) {
				return null;
			}
			if (found instanceof KeyHolder holder && holder.has(digest)) {
				return holder;
			}
		}
	}

	/** Adds a key, or replaces its holder with no gap between the two. */
	void put(KeyHolder holder) {
		int slot = slotOf(this.slots, holder.digest());
		if (this.slots.getAndSet(slot, holder) == null && ++this.taken > this.slots.length() / 3) {
			rebuild();
		}
	}

	/** Removes a key, unless it has another holder by now. */
	void remove(KeyDigest digest, ApiConsumer consumer) {
		int slot = slotOf(this.slots, digest);
		if (this.slots.get(slot) instanceof KeyHolder holder && holder.consumer() == consumer) {
			this.slots.set(slot, REMOVED);
		}
	}

	private void rebuild() {
		List<KeyHolder> holders = new ArrayList<>(this.taken);
		for (int slot = 0; slot < this.slots.length(); slot++) {
			if (this.slots.get(slot) instanceof KeyHolder holder) {
				holders.add(holder);
			}
		}
		AtomicReferenceArray<@Nullable Object> table = new AtomicReferenceArray<>(
				Math.max(MIN_SLOTS, Integer.highestOneBit(holders.size()) * 8));
		holders.forEach((holder) -> table.set(slotOf(table, holder.digest()), holder));
		this.taken = holders.size();
		this.slots = table;
	}

	/** The slot that has the key, or else the empty one at which the search ends. */
	private int slotOf(AtomicReferenceArray<@Nullable Object> table, KeyDigest digest) {
		int slot = firstSlot(table, digest);
		while (table.get(slot) != null && !(table.get(slot) instanceof KeyHolder holder && holder.has(digest))) {
			slot = nextSlot(table, slot);
		}
		return slot;
	}

	private int firstSlot(AtomicReferenceArray<@Nullable Object> table, KeyDigest digest) {
		long hash = digest.first() * this.multiplier + digest.second();
		hash = (hash * this.multiplier + digest.third()) * this.multiplier + digest.fourth();
		return (int) ((hash * this.multiplier) >>> Long.numberOfLeadingZeros(table.length() - 1));
	}

	private static int nextSlot(AtomicReferenceArray<@Nullable Object> table, int slot) {
		return (slot + 1) & (table.length() - 1);
	}

}
