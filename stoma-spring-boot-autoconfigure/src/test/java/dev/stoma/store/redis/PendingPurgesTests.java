package dev.stoma.store.redis;

import java.util.stream.IntStream;

import dev.stoma.store.CacheFilter;
import dev.stoma.store.CacheStore;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.publisher.Mono;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import static dev.stoma.store.redis.CacheCalls.isHit;
import static dev.stoma.store.redis.CacheCalls.put;
import static dev.stoma.store.redis.RedisProcess.eventually;
import static org.assertj.core.api.Assertions.assertThat;

/** An ACL makes purges fail while entries can still be read, which is the worst case. */
@ExtendWith(OutputCaptureExtension.class)
class PendingPurgesTests {

	private final RedisProcess redis = new RedisProcess().start();

	private final RedisStores stores = this.redis.connectPatiently(null);

	private final CacheStore.Region region = CacheCalls.region(this.stores);

	@BeforeEach
	void storeEntries() {
		put(this.region, "/purged", 1);
		put(this.region, "/kept", 1);
	}

	@AfterEach
	void stop() {
		this.stores.close();
		this.redis.close();
	}

	@Test
	void nothingIsServedUntilAFailedPurgeHasBeenMade() {
		long markBefore = this.region.mark(CacheCalls.key("/purged")).block();
		acl("-zrem");
		IntStream.rangeClosed(0, PendingPurges.MAX_PURGES).forEach((same) -> failToPurge("/purged"));
		assertThat(isHit(this.region, "/purged")).isFalse();
		acl("+zrem");
		eventually(() -> isHit(this.region, "/kept"));
		assertThat(isHit(this.region, "/purged")).isFalse();
		assertThat(this.region.put(CacheCalls.entry("/purged", 1), markBefore).block()).isFalse();
	}

	@Test
	void failedRemovalIsKeptToo() {
		acl("-zrem");
		assertFails(this.region.remove(CacheCalls.key("/purged")));
		assertThat(isHit(this.region, "/purged")).isFalse();
		acl("+zrem");
		eventually(() -> isHit(this.region, "/kept"));
		assertThat(isHit(this.region, "/purged")).isFalse();
	}

	@Test
	void tooManyPurgesEmptyTheCache() {
		acl("-zrem");
		IntStream.rangeClosed(0, PendingPurges.MAX_PURGES).forEach((i) -> failToPurge("/" + i));
		assertCacheStartsAfresh();
	}

	@Test
	void tooMuchTextEmptiesTheCache() {
		acl("-zrem");
		IntStream.range(0, 20).forEach((i) -> failToPurge("/" + i + "x".repeat(60_000)));
		assertCacheStartsAfresh();
	}

	@Test
	void purgesLostAtShutdownAreWarnedOf(CapturedOutput log) {
		acl("-zrem");
		try (RedisStores closing = this.redis.connectPatiently(null)) {
			assertFails(closing.cache().purge(CacheFilter.all()));
		}
		assertThat(log).contains("Some purges never reached Redis");
	}

	@Test
	void entriesFromBeforeAnOutageWaitForOtherGatewaysPurges() {
		try (RedisStores other = this.redis.connect("shop")) {
			CacheStore.Region region = CacheCalls.region(other);
			eventually(() -> isHit(region, "/kept"));
			acl("-evalsha");
			eventually(() -> region.get(CacheCalls.key("/kept"))
				.thenReturn(false)
				.onErrorResume((error) -> Mono.just(error instanceof RedisUnavailableException))
				.block());
			acl("+evalsha");
			eventually(() -> region.mark(CacheCalls.key("/kept")).block() != null);
			assertThat(region.get(CacheCalls.key("/kept")).retry(10).block()).isNull();
			eventually(() -> put(region, "/new", 1) && isHit(region, "/new"));
			eventually(() -> isHit(region, "/kept"));
		}
	}

	private void assertCacheStartsAfresh() {
		acl("+zrem");
		eventually(() -> put(this.region, "/new", 1) && isHit(this.region, "/new"));
		assertThat(isHit(this.region, "/kept")).isFalse();
	}

	private void acl(String rule) {
		this.redis.ask((client) -> client.aclSetUser("default", rule));
	}

	private void failToPurge(String target) {
		assertFails(this.stores.cache().purge(CacheFilter.all().url("host", target)));
	}

	private static void assertFails(Mono<?> call) {
		assertThat(call.thenReturn("done").onErrorReturn("failed").block()).isEqualTo("failed");
	}

}
