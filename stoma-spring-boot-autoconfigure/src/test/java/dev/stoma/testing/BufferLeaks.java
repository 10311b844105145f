package dev.stoma.testing;

import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.function.Consumer;

import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.util.ResourceLeakDetector;
import io.netty.util.ResourceLeakDetectorFactory;

/**
 * Finds Netty buffers that were garbage collected without being released.
 */
final class BufferLeaks {

	private BufferLeaks() {
	}

	/** Must run before the first buffer is allocated. */
	static void reportTo(Consumer<AssertionError> findings) {
		ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.PARANOID);
		ResourceLeakDetectorFactory.setResourceLeakDetectorFactory(new ResourceLeakDetectorFactory() {
			@Override
			@SuppressWarnings("deprecation")
			public <T> ResourceLeakDetector<T> newResourceLeakDetector(Class<T> resource, int interval,
					long maxActive) {
				ResourceLeakDetector<T> detector = new ResourceLeakDetector<>(resource, interval);
				detector.setLeakListener((type, records) -> findings.accept(new AssertionError(
						"A " + type + " leaked, in this test or an earlier one" + shorten(records))));
				return detector;
			}
		});
	}

	/** Makes Netty report what has leaked so far. */
	static void collect() throws InterruptedException {
		// Once the second marker is queued, so is all that the first collection found.
		for (int i = 0; i < 2; i++) {
			ReferenceQueue<Object> queue = new ReferenceQueue<>();
			Reference<Object> marker = new WeakReference<>(new Object(), queue);
			System.gc();
			queue.remove(1000);
			Reference.reachabilityFence(marker);
		}
		// Netty looks for leaks only when it allocates.
		UnpooledByteBufAllocator.DEFAULT.directBuffer(1).release();
	}

	/** Keeps the top of each access record, and the project's own frames. */
	private static String shorten(String records) {
		StringBuilder kept = new StringBuilder();
		int depth = 0;
		for (String line : records.lines().toList()) {
			depth = line.startsWith("\t") ? depth + 1 : 0;
			if (depth <= 4 || line.contains("dev.stoma")) {
				kept.append(line).append('\n');
			}
		}
		return kept.toString();
	}

}
