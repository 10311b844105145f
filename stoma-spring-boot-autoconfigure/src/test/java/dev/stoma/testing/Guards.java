package dev.stoma.testing;

import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

import net.jqwik.api.lifecycle.AfterContainerHook;
import net.jqwik.api.lifecycle.ContainerLifecycleContext;
import net.jqwik.api.lifecycle.PropagationMode;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.platform.launcher.LauncherSession;
import org.junit.platform.launcher.LauncherSessionListener;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestPlan;

/**
 * Fails any test that blocks an event loop, and the build if a test leaks a Netty buffer.
 * Registered for all Jupiter and jqwik tests in {@code META-INF/services}.
 */
public final class Guards implements LauncherSessionListener, AfterEachCallback, AfterAllCallback, AfterContainerHook {

	private static final Queue<AssertionError> FINDINGS = new ConcurrentLinkedQueue<>();

	/** Full collections after every class would take half of the build's time. */
	private static final Duration COLLECTION_INTERVAL = Duration.ofSeconds(20);

	private static boolean installed;

	private static long lastCollection = System.nanoTime();

	@Override
	public void launcherSessionOpened(LauncherSession session) {
		// Not at once: Maven's own JVM opens a session too, only to list the tests.
		session.getLauncher().registerTestExecutionListeners(new TestExecutionListener() {
			@Override
			public void testPlanExecutionStarted(TestPlan plan) {
				install();
			}
		});
	}

	private static void install() {
		if (!installed) {
			installed = true;
			BufferLeaks.reportTo(FINDINGS::add);
			BlockingCalls.reportTo(FINDINGS::add);
		}
	}

	@Override
	public void afterEach(ExtensionContext context) {
		failOnFindings();
	}

	@Override
	public void afterAll(ExtensionContext context) throws InterruptedException {
		collectIfDue();
	}

	/** Runs after property tests. */
	@Override
	public void afterContainer(ContainerLifecycleContext context) throws InterruptedException {
		collectIfDue();
	}

	@Override
	public void launcherSessionClosed(LauncherSession session) {
		if (installed) {
			try {
				BufferLeaks.collect();
			}
			catch (InterruptedException ex) {
				Thread.currentThread().interrupt();
			}
			failOnFindings();
		}
	}

	private static void collectIfDue() throws InterruptedException {
		if (System.nanoTime() - lastCollection > COLLECTION_INTERVAL.toNanos()) {
			BufferLeaks.collect();
			lastCollection = System.nanoTime();
		}
		failOnFindings();
	}

	@Override
	public PropagationMode propagateTo() {
		return PropagationMode.NO_DESCENDANTS;
	}

	private static void failOnFindings() {
		AssertionError first = FINDINGS.poll();
		if (first != null) {
			for (AssertionError next = FINDINGS.poll(); next != null; next = FINDINGS.poll()) {
				first.addSuppressed(next);
			}
			throw first;
		}
	}

}
