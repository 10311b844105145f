package dev.stoma.testing;

import java.lang.ref.Reference;
import java.time.Duration;

import static org.awaitility.Awaitility.await;

/** For tests that something is let go of. */
public final class Garbage {

	private Garbage() {
	}

	public static void awaitCollected(Reference<?> reference) {
		await().atMost(Duration.ofSeconds(10)).until(() -> {
			System.gc();
			return reference.refersTo(null);
		});
	}

}
