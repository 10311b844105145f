package dev.stoma.internal.lifecycle;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.Supplier;

import dev.stoma.internal.support.ReferenceCounted;
import org.jspecify.annotations.Nullable;

import org.springframework.util.CollectionUtils;

/**
 * The pools, policies and other state of one route table. An item that the next table
 * asks for again is shared with it; an {@link AutoCloseable} one is closed when the last
 * table releases it.
 */
public final class RouteTableResources {

	private static final int SPARE_ITEMS = 64;

	private final Map<Object, Item> items;

	private final Deque<List<Item>> creating = new ArrayDeque<>();

	private Map<Object, Item> previous;

	public RouteTableResources(@Nullable RouteTableResources previous) {
		this.previous = (previous != null) ? previous.items : Map.of();
		this.items = CollectionUtils.newLinkedHashMap(this.previous.size() + SPARE_ITEMS);
	}

	public <T> T keep(Object key, Supplier<T> create) {
		return keep(key, (kept) -> true, create);
	}

	/**
	 * The item under this key: this table's, the last table's if unchanged, or a new one.
	 */
	@SuppressWarnings("unchecked")
	public <T> T keep(Object key, Predicate<T> unchanged, Supplier<T> create) {
		Item item = this.items.get(key);
		if (item == null) {
			item = this.previous.get(key);
			if (item == null || !unchanged.test((T) item.counted().value())) {
				item = create(key, create);
			}
			hold(item);
		}
		if (!this.creating.isEmpty()) {
			this.creating.getFirst().add(item);
		}
		return (T) item.counted().value();
	}

	private Item create(Object key, Supplier<?> create) {
		List<Item> needs = new ArrayList<>();
		this.creating.push(needs);
		try {
			return new Item(key, new ReferenceCounted(create.get()), needs);
		}
		finally {
			this.creating.pop();
		}
	}

	private void hold(Item item) {
		Item held = this.items.get(item.key());
		if (held != item) {
			item.needs().forEach(this::hold);
			item.counted().retain();
			// A kept item may need an older one whose key has since been taken.
			this.items.put((held == null) ? item.key() : new Object(), item);
		}
	}

	/** Ends the building of the table, so that it does not pin the one before. */
	public void seal() {
		this.previous = Map.of();
	}

	public void release() {
		List<Item> newestFirst = new ArrayList<>(this.items.values());
		Collections.reverse(newestFirst);
		newestFirst.forEach((item) -> item.counted().release());
	}

	private record Item(Object key, ReferenceCounted counted, List<Item> needs) {
	}

}
