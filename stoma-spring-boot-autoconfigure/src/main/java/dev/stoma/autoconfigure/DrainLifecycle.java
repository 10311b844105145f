package dev.stoma.autoconfigure;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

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

	private volatile boolean running;

	DrainLifecycle(boolean graceful) {
		this.graceful = graceful;
	}

	void add(GatewayServer server) {
		this.servers.add(server);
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
		// Spring waits for spring.lifecycle.timeout-per-shutdown-phase at most.
		Flux.fromIterable(this.servers)
			.flatMap(GatewayServer::drain)
			.doFinally((signal) -> stopped.run())
			.subscribe(null, (error) -> logger.warn("Could not drain the connections", error),
					() -> logger.info("All connections have closed"));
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
