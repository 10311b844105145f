package dev.stoma.internal.support;

import java.util.Optional;

import io.netty.channel.EventLoop;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.internal.ThreadExecutorMap;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * Timers that fire on the event loop that set them, which saves waking another thread to
 * set, cancel and fire each one.
 */
public final class Timers {

	private static final ThreadLocal<Optional<Scheduler>> OWN_LOOP = ThreadLocal.withInitial(() -> {
		EventExecutor loop = ThreadExecutorMap.currentExecutor();
		return (loop instanceof EventLoop) ? Optional.of(Schedulers.fromExecutorService(loop)) : Optional.empty();
	});

	private Timers() {
	}

	/** The calling thread's event loop, or else Reactor's parallel scheduler. */
	public static Scheduler here() {
		return OWN_LOOP.get().orElseGet(Schedulers::parallel);
	}

}
