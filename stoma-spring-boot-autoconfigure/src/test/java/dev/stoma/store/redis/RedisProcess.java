package dev.stoma.store.redis;

import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import java.util.function.Supplier;

import redis.clients.jedis.Jedis;
import redis.clients.jedis.Protocol;
import redis.embedded.core.ExecutableProvider;

import org.springframework.core.io.ClassPathResource;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.util.FileSystemUtils;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.util.function.ThrowingSupplier;
import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** A real Redis server on loopback, which a test can stop, freeze and start again. */
final class RedisProcess implements AutoCloseable {

	/** The embedded Redis 6.2, unless {@code -Dredis.binary} names another. */
	private static final Supplier<File> BINARY = SingletonSupplier
		.of(ThrowingSupplier.of(() -> (System.getProperty("redis.binary") != null)
				? new File(System.getProperty("redis.binary")) : ExecutableProvider.newJarResourceProvider().get()));

	private static final int CLUSTER_BUS_OFFSET = 10_000;

	final int port = freePort();

	private final Path directory = ThrowingSupplier.of(() -> Files.createTempDirectory("stoma-redis")).get();

	private Process process;

	// Below the range that outgoing connections use, and with room for a cluster's bus.
	private static int freePort() {
		return ThreadLocalRandom.current()
			.ints(11_000, 22_000)
			.filter((port) -> isFree(port) && isFree(port + CLUSTER_BUS_OFFSET))
			.findFirst()
			.orElseThrow();
	}

	private static boolean isFree(int port) {
		try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
			return socket.isBound();
		}
		catch (IOException ex) {
			return false;
		}
	}

	RedisProcess start(String... options) {
		Path file = this.directory.resolve("redis.conf");
		ThrowingSupplier.of(() -> Files.writeString(file, "")).get();
		List<String> command = new ArrayList<>(List.of(BINARY.get().getPath(), file.toString(), "--bind", "127.0.0.1",
				"--port", "" + this.port, "--save", ""));
		command.addAll(List.of(options));
		this.process = ThrowingSupplier
			.of(new ProcessBuilder(command).directory(this.directory.toFile())
				.redirectErrorStream(true)
				.redirectOutput(ProcessBuilder.Redirect.DISCARD)::start)
			.get();
		eventually(() -> ask(Jedis::ping).equals("PONG"));
		return this;
	}

	static void eventually(Callable<Boolean> condition) {
		await().pollInSameThread()
			.pollInterval(Duration.ofMillis(20))
			.atMost(Duration.ofSeconds(20))
			.ignoreExceptions()
			.until(condition);
	}

	<T> T ask(Function<Jedis, T> question) {
		try (Jedis client = new Jedis("127.0.0.1", this.port)) {
			return question.apply(client);
		}
	}

	RedisStores connect(String name) {
		return RedisStores.connect(new LettuceConnectionFactory("127.0.0.1", this.port), name);
	}

	/** With a timeout that a busy machine does not reach. */
	RedisStores connectPatiently(DataSize maxCacheSize) {
		return RedisStores.connect(new LettuceConnectionFactory("127.0.0.1", this.port), "shop", Duration.ofSeconds(5),
				maxCacheSize);
	}

	String address() {
		return "127.0.0.1:" + this.port;
	}

	/** Leaves connections open, and answers nothing on them. */
	void freeze() {
		signal("-STOP");
	}

	void thaw() {
		signal("-CONT");
	}

	private void signal(String name) {
		assertThat(ThrowingSupplier
			.of(() -> new ProcessBuilder("sh", "-c", "kill " + name + " " + this.process.pid()).start().waitFor())
			.get()).isZero();
	}

	void stop() {
		if (this.process != null) {
			this.process.destroyForcibly().onExit().join();
		}
	}

	@Override
	public void close() {
		stop();
		FileSystemUtils.deleteRecursively(this.directory.toFile());
	}

	/** Runs the commands of the sample of format version 1. */
	void loadFormatSample() throws IOException {
		for (String line : new ClassPathResource("format-1.txt", getClass()).getContentAsString(StandardCharsets.UTF_8)
			.lines()
			.toList()) {
			if (!line.isEmpty() && !line.startsWith("#")) {
				String[] words = line.replace("\\n", "\n").split("\\|", -1);
				ask((client) -> client.sendCommand(Protocol.Command.valueOf(words[0]),
						Arrays.copyOfRange(words, 1, words.length)));
			}
		}
	}

}
