package dev.stoma.store.redis;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.core.NestedExceptionUtils;
import org.springframework.data.redis.connection.ReactiveRedisConnection;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.ReturnType;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/**
 * One client and connection. It is not the application's, so that it can be thrown away:
 * Lettuce would queue commands without bound, and keep a cluster's old layout. Creating
 * and closing it block.
 */
final class RedisSession implements AutoCloseable {

	private final LettuceConnectionFactory factory;

	private final ReactiveRedisConnection connection;

	RedisSession(LettuceConnectionFactory settings) {
		this.factory = new LettuceConnectionFactory(servers(settings), settings.getClientConfiguration());
		// A shared connection is made under a lock, which a hanging server would keep
		// held.
		this.factory.setShareNativeConnection(false);
		this.factory.afterPropertiesSet();
		this.factory.start();
		this.connection = this.factory.getReactiveConnection();
	}

	private static RedisConfiguration servers(LettuceConnectionFactory settings) {
		return Stream
			.<@Nullable RedisConfiguration>of(settings.getClusterConfiguration(), settings.getSentinelConfiguration(),
					settings.getSocketConfiguration())
			.filter(Objects::nonNull)
			.findFirst()
			.orElseGet(settings::getStandaloneConfiguration);
	}

	/** Runs a script. Arguments other than byte arrays go as text. */
	Mono<byte[]> run(RedisScript script, List<String> keys, List<?> arguments) {
		return this.connection.scriptingCommands()
			.<ByteBuffer>evalSha(script.sha1(), ReturnType.VALUE, keys.size(), buffers(keys, arguments))
			.onErrorResume(RedisSession::isUnknownScript, (error) -> this.connection.scriptingCommands()
				.<ByteBuffer>eval(buffer(script.source()), ReturnType.VALUE, keys.size(), buffers(keys, arguments)))
			.single()
			.map(RedisSession::bytes)
			// Lettuce keeps an unanswered command for a minute, and would keep the
			// request too.
			.onTerminateDetach();
	}

	private static boolean isUnknownScript(Throwable error) {
		return String.valueOf(NestedExceptionUtils.getMostSpecificCause(error).getMessage()).contains("NOSCRIPT");
	}

	private static ByteBuffer[] buffers(List<String> keys, List<?> arguments) {
		return Stream.concat(keys.stream(), arguments.stream()).map(RedisSession::buffer).toArray(ByteBuffer[]::new);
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
		this.connection.closeLater().timeout(Duration.ofSeconds(1)).onErrorComplete().block();
		this.factory.destroy();
	}

}
