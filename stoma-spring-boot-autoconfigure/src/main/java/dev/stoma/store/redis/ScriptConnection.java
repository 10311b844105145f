package dev.stoma.store.redis;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;

import io.lettuce.core.RedisClient;
import io.lettuce.core.cluster.RedisClusterClient;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.data.redis.connection.NamedNode;
import org.springframework.data.redis.connection.ReactiveRedisConnection;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.RedisSentinelConfiguration;
import org.springframework.data.redis.connection.ReturnType;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/**
 * One Lettuce client and its connection, which run scripts. It is not the application's,
 * so that it can be thrown away: Lettuce would queue commands without bound, and stay
 * with a frozen or demoted master. Creating and closing it block.
 */
final class ScriptConnection implements AutoCloseable {

	private final LettuceConnectionFactory factory;

	private final ReactiveRedisConnection connection;

	private final AtomicBoolean closed = new AtomicBoolean();

	ScriptConnection(RedisConfiguration servers, LettuceClientConfiguration client) {
		this.factory = new LettuceConnectionFactory(servers, client);
		// Spring opens a shared one under a lock, which a hung server would hold.
		this.factory.setShareNativeConnection(false);
		this.factory.afterPropertiesSet();
		this.factory.start();
		this.connection = this.factory.getReactiveConnection();
	}

	/**
	 * Blocks, and must come before any script, so that no failover falls between the two.
	 * Null without Sentinel.
	 */
	@Nullable SentinelMonitor monitorSentinel() {
		RedisSentinelConfiguration sentinel = this.factory.getSentinelConfiguration();
		NamedNode master = (sentinel != null) ? sentinel.getMaster() : null;
		return (master != null) ? new SentinelMonitor((RedisClient) this.factory.getRequiredNativeClient(),
				Objects.requireNonNull(master.getName())) : null;
	}

	/** Must come before any script, for which Spring would load it by blocking. */
	Mono<RedisTopology> loadTopology() {
		if (!(this.factory.getRequiredNativeClient() instanceof RedisClusterClient cluster)) {
			return Mono.just(RedisTopology.SINGLE_MASTER);
		}
		// As a value, since Reactor logs an error that arrives after a cancellation.
		return Mono
			.fromCompletionStage(
					() -> cluster.refreshPartitionsAsync().handle((done, error) -> Optional.ofNullable(error)))
			.flatMap((error) -> error.isPresent() ? Mono.error(error.get())
					: Mono.just(new RedisTopology(cluster.getPartitions())));
	}

	/** Runs a script. Arguments other than byte arrays go as text. */
	Mono<byte[]> run(RedisScript script, List<String> keys, List<?> arguments) {
		return this.connection.scriptingCommands()
			.<ByteBuffer>evalSha(script.sha1(), ReturnType.VALUE, keys.size(), buffers(keys, arguments))
			.onErrorResume((error) -> RedisUnavailableException.isErrorReply(error, "NOSCRIPT"),
					(error) -> this.connection.scriptingCommands()
						.<ByteBuffer>eval(buffer(script.source()), ReturnType.VALUE, keys.size(),
								buffers(keys, arguments)))
			.single()
			.map(ScriptConnection::bytes)
			// Lettuce keeps an unanswered command, and would keep the request too.
			.onTerminateDetach();
	}

	private static ByteBuffer[] buffers(List<String> keys, List<?> arguments) {
		return Stream.concat(keys.stream(), arguments.stream())
			.map(ScriptConnection::buffer)
			.toArray(ByteBuffer[]::new);
	}

	private static ByteBuffer buffer(Object value) {
		return ByteBuffer
			.wrap((value instanceof byte[] bytes) ? bytes : value.toString().getBytes(StandardCharsets.UTF_8));
	}

	private static byte[] bytes(ByteBuffer reply) {
		byte[] bytes = new byte[reply.remaining()];
		reply.get(bytes);
		return bytes;
	}

	@Override
	public void close() {
		if (this.closed.compareAndSet(false, true)) {
			this.connection.closeLater().timeout(Duration.ofSeconds(1)).onErrorComplete().block();
			this.factory.destroy();
		}
	}

}
