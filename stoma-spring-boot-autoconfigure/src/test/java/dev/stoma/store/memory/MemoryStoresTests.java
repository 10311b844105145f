package dev.stoma.store.memory;

import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

import dev.stoma.store.CacheFilter;
import dev.stoma.store.CacheStore;
import dev.stoma.store.CircuitStore;
import dev.stoma.store.NonceStore;
import dev.stoma.store.Quota;
import dev.stoma.store.RateLimitStore;
import dev.stoma.store.SessionStore;
import dev.stoma.store.StoreContract;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

class MemoryStoresTests extends StoreContract {

	@Override
	protected RateLimitStore rateLimits() {
		return MemoryStores.rateLimits(this.clock);
	}

	@Override
	protected SessionStore sessions() {
		return MemoryStores.sessions(this.clock);
	}

	@Override
	protected NonceStore nonces() {
		return MemoryStores.nonces(this.clock);
	}

	@Override
	protected CircuitStore circuits() {
		return MemoryStores.circuits(this.clock);
	}

	@Override
	protected CacheStore cache() {
		return MemoryStores.cache(this.clock);
	}

	@Override
	protected void pass(Duration time) {
		this.clock.advance(time);
	}

	@Test
	void floodOfKeysStaysBoundedAndFreesNoBusyClient() {
		MemoryRateLimitStore store = new MemoryRateLimitStore(this.clock, 1000);
		Quota quota = Quota.of("q", Quota.Algorithm.FIXED_WINDOW, 1, HOUR);
		int busyGranted = 0;
		for (int i = 0; i < 20_000; i++) {
			assertThat(store.take(quota, "k" + i).block().isGranted()).isTrue();
			busyGranted += (i % 50 == 0 && store.take(quota, "busy").block().isGranted()) ? 1 : 0;
		}
		assertThat(store.size()).isLessThanOrEqualTo(1000);
		assertThat(busyGranted).isOne();
	}

	@Test
	void fullNonceStoreFailsRatherThanForgets() {
		NonceStore store = new MemoryNonceStore(this.clock, 2);
		Flux.concat(store.claim("a", HOUR), store.claim("b", HOUR)).blockLast();
		assertThatThrownBy(store.claim("c", HOUR)::block).hasMessageContaining("limit");
		assertThat(store.claim("a", HOUR).block()).isFalse();
		pass(HOUR.multipliedBy(2));
		assertThat(store.claim("c", HOUR).block()).isTrue();
	}

	@Test
	void floodOfUrlsStaysWithinMaxSizeIndexAndAll() {
		MemoryCacheStore store = new MemoryCacheStore(this.clock);
		CacheStore.Region region = region(store, "r");
		for (int i = 0; i < 20_000; i++) {
			put(region, entry("/" + "x".repeat(500) + i));
		}
		// The key, the target and the value have 500 bytes each.
		assertThat(store.indexSize()).isBetween(100, (1 << 20) / 1500);
		region.close();
		assertThat(store.indexSize()).isZero();
	}

	@Test
	void fetchOlderThanTheLogOfPurgesIsNotStored() {
		CacheStore store = cache();
		CacheStore.Region region = region(store, "r");
		long mark = region.mark(key("/a")).block();
		store.purge(CacheFilter.all().key("/a")).block();
		IntStream.range(0, 1100).forEach((i) -> store.purge(CacheFilter.all().tag("t" + i)).block());
		assertThat(region.put(entry("/a"), mark).block()).isFalse();
	}

	@Test
	void sessionsAndTheirGroupsAreBounded() {
		MemorySessionStore store = new MemorySessionStore(this.clock, 100_000);
		Flux.range(0, 1000)
			.concatMap((i) -> store.create("s" + i, "v".repeat(976), HOUR, List.of("g" + i), HOUR))
			.blockLast();
		assertThat(Flux.range(0, 1000).concatMap((i) -> store.read("s" + i, HOUR)).count().block()).isEqualTo(50);
		assertThat(store.groupCount()).isEqualTo(50);
		this.clock.advance(HOUR.multipliedBy(2));
		assertThat(store.groupCount()).isZero();
	}

}
