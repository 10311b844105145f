package dev.stoma.internal.support;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * A value with a count of its holders. If {@link AutoCloseable}, it is closed when the
 * last one releases it.
 */
public final class ReferenceCounted {

	private final Object value;

	private final AtomicInteger holders = new AtomicInteger();

	public ReferenceCounted(Object value) {
		this.value = value;
	}

	public Object value() {
		return this.value;
	}

	public void retain() {
		this.holders.incrementAndGet();
	}

	/** Returns whether that was the last holder. */
	public boolean release() {
		boolean last = this.holders.decrementAndGet() == 0;
		if (last && this.value instanceof AutoCloseable resource) {
			SafeCallbacks.close(resource);
		}
		return last;
	}

}
