package dev.stoma.internal.upstream;

import java.net.URI;
import java.util.concurrent.atomic.AtomicInteger;

import dev.stoma.internal.proxy.ConnectionPool;
import io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One address of an upstream, and its health.
 */
final class Target implements Choice {

	private static final Logger logger = LoggerFactory.getLogger(Target.class);

	private static final long FIRST_PAUSE_MILLIS = 1000;

	private static final long LONGEST_PAUSE_MILLIS = 30_000;

	final UpstreamUrl url;

	/** The URL as the upstream knows itself, by the {@code host} option. */
	final UpstreamUrl named;

	final URI origin;

	final AsciiString hostHeader;

	final int weight;

	final ConnectionPool pool;

	final AtomicInteger inFlight = new AtomicInteger();

	/** Written by {@link Ejection}, under its lock. */
	volatile int failuresInARow;

	volatile long ejectedUntil;

	private volatile long pauseMillis;

	private volatile long pausedUntil;

	private volatile boolean healthy = true;

	Target(UpstreamUrl url, @Nullable String host, int weight, ConnectionPool pool) {
		this.url = url;
		this.origin = URI.create(url.origin());
		this.named = url.withAuthority(host);
		this.hostHeader = AsciiString.cached(this.named.authority());
		this.weight = weight;
		this.pool = pool;
	}

	@Override
	public Target target() {
		return this;
	}

	boolean isAvailable(long now) {
		return this.healthy && now >= this.pausedUntil && now >= this.ejectedUntil;
	}

	/** Pauses the address after a failed connect, for twice as long each time. */
	synchronized void refused(long now) {
		if (now >= this.pausedUntil) {
			this.pauseMillis = Math.min(LONGEST_PAUSE_MILLIS, Math.max(FIRST_PAUSE_MILLIS, 2 * this.pauseMillis));
			this.pausedUntil = now + this.pauseMillis;
		}
	}

	void answered() {
		if (this.pauseMillis != 0) {
			this.pauseMillis = 0;
			this.pausedUntil = 0;
		}
	}

	void healthy(boolean healthy) {
		if (this.healthy != healthy) {
			this.healthy = healthy;
			logger.warn("Upstream {} is {}", this.url,
					healthy ? "healthy again" : "failing its health check, and left out");
		}
	}

	AddressStatus status() {
		return new AddressStatus(this.url.origin(), !this.healthy ? AddressStatus.State.UNHEALTHY
				: (this.pauseMillis != 0) ? AddressStatus.State.UNREACHABLE : AddressStatus.State.UP);
	}

}
