package dev.stoma.autoconfigure;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeoutException;

import dev.stoma.Gateway;
import dev.stoma.internal.server.GatewayServer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Flux;

import org.springframework.context.SmartLifecycle;

/** Drains the server's connections at shutdown, just before Boot would. */
final class DrainLifecycle implements SmartLifecycle {

	/** Higher phases stop earlier, and Boot's graceful shutdown is at -1024. */
	private static final int PHASE = DEFAULT_PHASE - 1023;

	private static final Logger logger = LoggerFactory.getLogger(Gateway.class);

	private final List<GatewayServer> servers = new CopyOnWriteArrayList<>();

	private final boolean graceful;

	/** How long Spring waits for one phase. */
	private final Duration phaseTimeout;

	private volatile boolean running;

	DrainLifecycle(boolean graceful, Duration phaseTimeout) {
		this.phaseTimeout = phaseTimeout;
		this.graceful = graceful;
	}

	void add(GatewayServer server) {
		this.servers.add(server);
		if (this.graceful && server.drainTimeout().compareTo(this.phaseTimeout) >= 0) {
			logger.warn(
					"stoma.server.drain-timeout is not shorter than spring.lifecycle.timeout-per-shutdown-phase, so a shutdown would cut streams off before it ends them. Lower the first, or raise the second");
		}
	}

	@Override
	public void start() {
		this.running = true;
	}

	@Override
	public void stop() {
		this.running = false;
		this.servers.forEach(GatewayServer::endStreams);
	}

	@Override
	public void stop(Runnable stopped) {
		if (!this.graceful || this.servers.isEmpty()) {
			stop();
			stopped.run();
			return;
		}
		this.running = false;
		logger.info("Draining connections");
		Flux.fromIterable(this.servers)
			.flatMap(GatewayServer::drain)
			.then()
			// Just before Spring stops waiting, to count the open connections.
			.timeout(this.phaseTimeout.multipliedBy(99).dividedBy(100))
			.doFinally((signal) -> stopped.run())
			.subscribe(null, this::warnOfFailure, () -> logger.info("All connections have closed"));
	}

	private void warnOfFailure(Throwable error) {
		if (error instanceof TimeoutException) {
			logger.warn(
					"{} connection(s) are still open at the end of spring.lifecycle.timeout-per-shutdown-phase, and will be cut off",
					this.servers.stream().mapToInt(GatewayServer::openConnections).sum());
		}
		else {
			logger.warn("Could not drain the connections", error);
		}
	}

	@Override
	public boolean isRunning() {
		return this.running;
	}

	/**
	 * Spring 7 asks this. It pauses a cached test context, whose server keeps listening.
	 */
	public boolean isPauseable() {
		return false;
	}

	@Override
	public int getPhase() {
		return PHASE;
	}

}
