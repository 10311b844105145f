package dev.stoma.internal.policy.requestlog;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.common.MicrometerSupport;
import dev.stoma.internal.support.FailureLog;
import dev.stoma.internal.support.Leases;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Carries a gateway's log entries to one writer thread. Under load that thread polls on a
 * timer, so that a request pays for no system call.
 */
public final class LogQueue implements AutoCloseable {

	static final int CAPACITY = 10_000;

	private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

	private static final long FLUSH_SECONDS = 5;

	private static final Logger logger = LoggerFactory.getLogger("dev.stoma.policy.observability.RequestLog");

	private static final Leases QUEUES = new Leases();

	private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();

	private final AtomicInteger used = new AtomicInteger();

	private final AtomicBoolean asleep = new AtomicBoolean();

	private final AtomicLong unreported = new AtomicLong();

	private final Runnable countDropped;

	private final Thread writer = new Thread(this::work, "stoma-request-log");

	private long nextReport = System.nanoTime();

	private volatile boolean closed;

	/** Set while the writer is known to be stuck, so that only one flush waits for it. */
	private volatile boolean stalled;

	private LogQueue(Runnable countDropped) {
		this.countDropped = countDropped;
		this.writer.setDaemon(true);
	}

	/** Opens an appender to the sink. It is flushed when the policy is closed. */
	public static Appender open(PolicyContext context, Consumer<RequestRecord> sink) {
		Leases.Lease<LogQueue> lease = QUEUES.take(context.gateway(), () -> {
			LogQueue queue = new LogQueue(
					MicrometerSupport.isAvailable() ? MicrometerSupport.droppedEntries(context) : () -> {
					});
			queue.writer.start();
			return queue;
		});
		Appender appender = new Appender(lease.value(), sink, new FailureLog("Policy '" + context.name() + "'"));
		context.onClose(() -> {
			lease.value().flush();
			lease.close();
		});
		return appender;
	}

	private void offer(int slots, Runnable task) {
		int now = this.used.addAndGet(slots);
		if (now > CAPACITY) {
			this.used.addAndGet(-slots);
			this.unreported.incrementAndGet();
			this.countDropped.run();
			return;
		}
		this.tasks.add(task);
		boolean filling = now >= CAPACITY / 4 && now - slots < CAPACITY / 4;
		if (filling || (this.asleep.get() && this.asleep.compareAndSet(true, false))) {
			LockSupport.unpark(this.writer);
		}
	}

	private void work() {
		while (!this.closed) {
			// An interrupt flag left by a sink would turn parking into spinning.
			Thread.interrupted();
			if (drain()) {
				LockSupport.parkNanos(POLL_NANOS);
				continue;
			}
			this.asleep.set(true);
			if (this.tasks.isEmpty()) {
				LockSupport.park();
			}
			this.asleep.set(false);
		}
		drain();
	}

	private boolean drain() {
		boolean any = false;
		for (Runnable task = this.tasks.poll(); task != null; task = this.tasks.poll()) {
			task.run();
			any = true;
			if (this.unreported.get() > 0 && System.nanoTime() - this.nextReport >= 0) {
				this.nextReport = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
				logger.warn("The request log cannot keep up and has dropped {} entries", this.unreported.getAndSet(0));
			}
		}
		return any;
	}

	private void flush() throws InterruptedException {
		if (this.used.get() == 0 || this.stalled) {
			return;
		}
		CountDownLatch reached = new CountDownLatch(1);
		this.stalled = true;
		this.tasks.add(() -> {
			this.stalled = false;
			reached.countDown();
		});
		LockSupport.unpark(this.writer);
		if (!reached.await(FLUSH_SECONDS, TimeUnit.SECONDS)) {
			logger.warn("The request log's sink has not taken its last entries within {} seconds", FLUSH_SECONDS);
		}
	}

	@Override
	public void close() {
		this.closed = true;
		LockSupport.unpark(this.writer);
	}

	/** One policy's use of the queue. */
	public record Appender(LogQueue queue, Consumer<RequestRecord> sink, FailureLog failures) {

		void offer(RequestRecord entry) {
			int slots = entry.slots();
			this.queue.offer(slots, () -> {
				try {
					this.sink.accept(entry);
				}
				catch (Throwable ex) {
					// Even an Error must not end the thread, which other policies share.
					this.failures.failed("its sink", ex);
				}
				this.queue.used.addAndGet(-slots);
			});
		}

	}

}
