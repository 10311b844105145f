package dev.stoma.testing;

import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

import reactor.blockhound.BlockHound;

/**
 * Finds blocking calls on event loops with BlockHound. A call is reported rather than
 * made to throw, because the code under test could swallow the error.
 */
final class BlockingCalls {

	/** Prefixes of {@code class.method} inside which blocking is harmless. */
	private static final List<String> ALLOWED = List.of(
			// Loading code, which happens once
			"java.lang.ClassLoader.", "jdk.internal.loader.", "java.util.ServiceLoader", "java.util.ResourceBundle",
			"java.util.zip.ZipFile",
			// Logging
			"ch.qos.logback.", "java.util.logging.",
			// The AWS SDK closes its pools on Netty's global executor, which does no I/O
			"io.netty.channel.pool.SimpleChannelPool.close",
			// Reads /dev/urandom, which never waits
			"sun.security.provider.NativePRNG",
			// A contended lock is no worse than synchronized, and would fail tests at
			// random
			"java.util.concurrent.locks.ReentrantLock.lock", "java.lang.Thread.onSpinWait");

	private BlockingCalls() {
	}

	static void reportTo(Consumer<AssertionError> findings) {
		BlockHound.builder().loadIntegrations().blockingMethodCallback(method -> {
			AssertionError finding = new AssertionError(method + " blocked " + Thread.currentThread().getName());
			if (Arrays.stream(finding.getStackTrace()).noneMatch(BlockingCalls::isAllowed)) {
				findings.accept(finding);
			}
		}).install();
	}

	private static boolean isAllowed(StackTraceElement frame) {
		String method = frame.getClassName() + "." + frame.getMethodName();
		return method.endsWith(".<clinit>") || ALLOWED.stream().anyMatch(method::startsWith);
	}

}
