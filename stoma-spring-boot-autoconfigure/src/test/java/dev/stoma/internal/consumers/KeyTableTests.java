package dev.stoma.internal.consumers;

import java.math.BigInteger;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class KeyTableTests {

	@Property(seed = "19", tries = 100)
	void findsWhatAMapWould(@ForAll @Size(max = 400) List<@IntRange(min = -60, max = 60) Integer> changes) {
		KeyTable table = new KeyTable();
		Map<Integer, ApiConsumer> expected = new HashMap<>();
		for (int change : changes) {
			int number = Math.abs(change);
			ApiConsumer earlier = expected.remove(number);
			if (change > 0) {
				expected.put(number, consumer());
				table.put(new KeyHolder(expected.get(number), key(number)));
			}
			if (earlier != null) {
				table.remove(KeyDigest.of(key(number)), earlier);
			}
		}
		for (int number = 0; number <= 60; number++) {
			KeyHolder holder = table.get(KeyDigest.of(key(number)));
			assertThat((holder != null) ? holder.consumer() : null).isSameAs(expected.get(number));
		}
	}

	@Test
	void digestsThatDifferInOneBitAreDifferentKeys() {
		KeyHolder holder = new KeyHolder(consumer(), key(0));
		for (int bit = 0; bit < 256; bit++) {
			String digest = "%064x".formatted(BigInteger.ONE.shiftLeft(bit));
			assertThat(holder.has(KeyDigest.of(new ApiKey("id", digest, null, null)))).isFalse();
		}
		assertThat(holder.has(KeyDigest.of(key(0)))).isTrue();
	}

	@Test
	void aKeyIsFoundThroughoutOtherChanges() {
		KeyTable table = new KeyTable();
		table.put(new KeyHolder(consumer(), key(0)));
		CompletableFuture<Void> writes = CompletableFuture.runAsync(() -> {
			for (int number = 1; number < 20_000; number++) {
				ApiConsumer consumer = consumer();
				table.put(new KeyHolder(consumer, key(number)));
				table.put(new KeyHolder(consumer, key(0)));
				if (number % 3 != 0) {
					table.remove(KeyDigest.of(key(number)), consumer);
				}
			}
		});
		KeyDigest digest = KeyDigest.of(key(0));
		do {
			assertThat(table.get(digest)).isNotNull();
		}
		while (!writes.isDone());
		writes.join();
	}

	private static ApiConsumer consumer() {
		return new ApiConsumer("acme", null, List.of(), Map.of(), true, List.of(), List.of(), 0);
	}

	private static ApiKey key(int number) {
		return new ApiKey("id", "0".repeat(56) + HexFormat.of().toHexDigits(number), null, null);
	}

}
