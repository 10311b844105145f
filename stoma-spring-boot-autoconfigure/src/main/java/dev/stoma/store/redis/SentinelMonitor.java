package dev.stoma.store.redis;

import java.net.SocketAddress;

import io.lettuce.core.RedisClient;
import io.lettuce.core.sentinel.api.StatefulRedisSentinelConnection;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Tells when a Sentinel names another master. After a planned failover the old master
 * takes writes for about ten seconds, and then loses them, so no probe would notice.
 */
final class SentinelMonitor {

	private final StatefulRedisSentinelConnection<String, String> sentinel;

	private final String masterName;

	private final @Nullable SocketAddress master;

	/** Blocks. The connection is closed with the client. */
	SentinelMonitor(RedisClient client, String masterName) {
		this.sentinel = client.connectSentinel();
		this.masterName = masterName;
		this.master = this.sentinel.sync().getMasterAddrByName(masterName);
	}

	/** False if it names another master or does not answer. */
	Mono<Boolean> namesSameMaster() {
		return this.sentinel.reactive()
			.getMasterAddrByName(this.masterName)
			.map((address) -> address.equals(this.master))
			.defaultIfEmpty(false)
			.onErrorReturn(false);
	}

}
