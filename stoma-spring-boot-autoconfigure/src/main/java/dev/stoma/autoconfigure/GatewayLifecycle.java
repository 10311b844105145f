package dev.stoma.autoconfigure;

import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.internal.reload.GatewayLoader;
import dev.stoma.internal.web.GatewayEngine;

import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.context.SmartLifecycle;

/**
 * Loads the routes before the server accepts requests, and lets background work finish
 * after it has stopped.
 */
final class GatewayLifecycle implements SmartInitializingSingleton, SmartLifecycle {

	/** Stops after Boot's web server (-2048), and before clients such as Redis's (0). */
	private static final int PHASE = DEFAULT_PHASE - 3072;

	private final GatewayEngine engine;

	private final GatewayLoader loader;

	private volatile boolean running;

	GatewayLifecycle(GatewayEngine engine, GatewayLoader loader) {
		this.engine = engine;
		this.loader = loader;
	}

	@Override
	public void afterSingletonsInstantiated() {
		try {
			this.loader.start();
		}
		catch (ConfigurationException ex) {
			// Wrapped, or Spring would log the faults beside its failure analysis.
			throw new IllegalStateException("The gateway's configuration is faulty", ex);
		}
	}

	@Override
	public void start() {
		this.running = true;
	}

	@Override
	public void stop() {
		this.running = false;
	}

	@Override
	public void stop(Runnable stopped) {
		stop();
		// Spring waits for spring.lifecycle.timeout-per-shutdown-phase at most.
		this.engine.services().background().idle().doFinally((signal) -> stopped.run()).subscribe();
	}

	@Override
	public boolean isRunning() {
		return this.running;
	}

	@Override
	public int getPhase() {
		return PHASE;
	}

}
