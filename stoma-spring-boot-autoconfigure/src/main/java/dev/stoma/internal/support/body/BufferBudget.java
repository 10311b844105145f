package dev.stoma.internal.support.body;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The memory that all buffered bodies share.
 */
public final class BufferBudget {

	/** For bodies that belong to no exchange. */
	static final BufferBudget UNLIMITED = new BufferBudget(Long.MAX_VALUE, Duration.ofSeconds(30));

	private final AtomicLong used = new AtomicLong();

	private final long capacity;

	private final Duration readTimeout;

	public BufferBudget(long capacity, Duration readTimeout) {
		this.capacity = capacity;
		this.readTimeout = readTimeout;
	}

	public long used() {
		return this.used.get();
	}

	public Account open() {
		return new Account();
	}

	/** One exchange's share, given back all at once when the exchange ends. */
	public final class Account {

		private long held;

		private boolean closed;

		private Account() {
		}

		public Duration readTimeout() {
			return BufferBudget.this.readTimeout;
		}

		public long capacity() {
			return BufferBudget.this.capacity;
		}

		/** Takes bytes from the budget, or throws a {@link BodyFault}. */
		public synchronized void charge(long bytes) {
			if (this.closed || BufferBudget.this == UNLIMITED) {
				return;
			}
			if (BufferBudget.this.used.addAndGet(bytes) > BufferBudget.this.capacity) {
				BufferBudget.this.used.addAndGet(-bytes);
				throw new BodyFault(BodyFault.Reason.OVER_BUDGET, "The gateway has no room for another body");
			}
			this.held += bytes;
		}

		/**
		 * Takes bytes for a copy that is not essential, while half the budget stays free.
		 */
		synchronized boolean chargeIfAmple(long bytes) {
			if (this.closed || BufferBudget.this == UNLIMITED) {
				return true;
			}
			if (BufferBudget.this.used.addAndGet(bytes) > BufferBudget.this.capacity / 2) {
				BufferBudget.this.used.addAndGet(-bytes);
				return false;
			}
			this.held += bytes;
			return true;
		}

		/** Gives back bytes before the exchange ends. */
		synchronized void refund(long bytes) {
			long returned = Math.min(bytes, this.held);
			this.held -= returned;
			BufferBudget.this.used.addAndGet(-returned);
		}

		public synchronized void close() {
			this.closed = true;
			if (this.held != 0) {
				BufferBudget.this.used.addAndGet(-this.held);
				this.held = 0;
			}
		}

	}

}
