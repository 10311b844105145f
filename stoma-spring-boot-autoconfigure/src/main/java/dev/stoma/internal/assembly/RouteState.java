package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

import dev.stoma.RouteContext;
import dev.stoma.internal.lifecycle.RouteTableResources;
import dev.stoma.internal.support.SafeCallbacks;
import org.jspecify.annotations.Nullable;

/**
 * What one route's policies keep by {@link RouteContext#state}. What they ask for during
 * the load is shared with the table before. What they ask for later is the route's own,
 * as the route may outlive its table.
 */
final class RouteState implements AutoCloseable {

	private final Map<Object, Object> values = new HashMap<>(0);

	private final List<AutoCloseable> own = new ArrayList<>(0);

	private volatile @Nullable RouteTableResources tableResources;

	RouteState(RouteTableResources tableResources) {
		this.tableResources = tableResources;
	}

	@SuppressWarnings("unchecked")
	synchronized <T> T keep(Object key, Supplier<T> create) {
		Object value = this.values.get(key);
		if (value == null) {
			RouteTableResources loading = this.tableResources;
			value = (loading != null) ? loading.keep(key, create) : create.get();
			this.values.put(key, value);
			if (loading == null && value instanceof AutoCloseable closeable) {
				this.own.add(closeable);
			}
		}
		return (T) value;
	}

	boolean isLoading() {
		return this.tableResources != null;
	}

	/** Drops the table, which a policy that keeps its context would otherwise pin. */
	void finishLoading() {
		this.tableResources = null;
	}

	@Override
	public synchronized void close() {
		this.own.forEach(SafeCallbacks::close);
	}

}
