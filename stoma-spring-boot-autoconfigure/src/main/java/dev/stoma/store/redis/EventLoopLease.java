package dev.stoma.store.redis;

import java.util.concurrent.TimeUnit;

import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.EventLoopGroupProvider;
import io.lettuce.core.resource.Transports;
import io.netty.channel.EventLoopGroup;
import org.jspecify.annotations.Nullable;

/**
 * Keeps shared event loops running between connections. Lettuce ends them with their last
 * client, yet leaves a timer for each failed connection, which logs an error if it finds
 * them gone.
 */
final class EventLoopLease {

	private EventLoopLease() {
	}

	/** Returns what gives the event loops back. */
	static Runnable take(@Nullable ClientResources shared) {
		if (shared == null) {
			return () -> {
			};
		}
		EventLoopGroupProvider provider = shared.eventLoopGroupProvider();
		EventLoopGroup loops = provider.allocate(Transports.eventLoopGroupClass());
		return () -> provider.release(loops, 0, 1, TimeUnit.SECONDS);
	}

}
