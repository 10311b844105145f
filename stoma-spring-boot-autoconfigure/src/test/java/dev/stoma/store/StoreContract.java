package dev.stoma.store;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.stoma.test.TestClock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;

/** What every store must do. Each test gets stores that are empty. */
public abstract class StoreContract {

	protected static final Duration HOUR = Duration.ofHours(1);

	protected final TestClock clock = new TestClock();

	protected abstract RateLimitStore rateLimits();

	protected abstract NonceStore nonces();

	protected abstract CircuitStore circuits();

	protected abstract SessionStore sessions();

	protected abstract CacheStore cache();

	/** Lets at least this much time pass on the store's own clock. */
	protected abstract void pass(Duration time) throws InterruptedException;

	@ParameterizedTest
	@EnumSource
	void concurrentCallsGetEachPermitOnce(Quota.Algorithm algorithm) {
		RateLimitStore store = rateLimits();
		Quota quota = Quota.of("q", algorithm, 25, HOUR);
		List<Allowance> answers = Flux.range(0, 100)
			.flatMap((i) -> store.take(quota, "k").subscribeOn(Schedulers.boundedElastic()), 8)
			.collectList()
			.block();
		assertThat(answers.stream().filter(Allowance::isGranted).map(Allowance::remaining))
			.containsExactlyInAnyOrderElementsOf(IntStream.range(0, 25).boxed().toList());
		Allowance refusal = store.take(quota, "k").block();
		Duration next = (algorithm == Quota.Algorithm.FIXED_WINDOW) ? HOUR : HOUR.dividedBy(25);
		assertThat(refusal.retryAfter()).isBetween(next.minusMinutes(1), next);
		assertThat(refusal.reset()).isBetween(HOUR.minusMinutes(1), HOUR);
		assertThat(store.take(quota, "other").block().remaining()).isEqualTo(24);
		assertThat(store.take(Quota.of("other", algorithm, 25, HOUR), "k").block().remaining()).isEqualTo(24);
	}

	@ParameterizedTest
	@EnumSource
	void largestQuotaCounts(Quota.Algorithm algorithm) {
		Quota quota = Quota.of("q", algorithm, Integer.MAX_VALUE, Duration.ofDays(366));
		assertThat(rateLimits().take(quota, "k").block().remaining()).isBetween(Integer.MAX_VALUE - 2,
				Integer.MAX_VALUE - 1);
	}

	@ParameterizedTest
	@EnumSource
	void severalPermitsAreTakenTogetherOrNotAtAll(Quota.Algorithm algorithm) {
		RateLimitStore store = rateLimits();
		Quota quota = Quota.of("q", algorithm, 10, HOUR);
		assertThat(store.take(quota, "k", 7).block().remaining()).isEqualTo(3);
		Allowance refusal = store.take(quota, "k", 5).block();
		Duration wait = (algorithm == Quota.Algorithm.FIXED_WINDOW) ? HOUR : HOUR.dividedBy(5);
		assertThat(refusal.retryAfter()).isBetween(wait.minusMinutes(1), wait);
		assertThat(store.take(quota, "k", 3).block().isGranted()).isTrue();
		assertThat(store.take(quota, "k").block().isGranted()).isFalse();
	}

	@Test
	void everythingExpires() throws InterruptedException {
		Duration brief = Duration.ofMillis(20);
		List<Quota> quotas = Stream.of(Quota.Algorithm.values())
			.map((each) -> Quota.of(each.name(), each, 1, brief))
			.toList();
		RateLimitStore limits = rateLimits();
		NonceStore nonces = nonces();
		CacheStore.Region region = region(cache(), "r");
		quotas.forEach((quota) -> limits.take(quota, "k").block());
		nonces.claim("n", brief).block();
		assertThat(put(region, CacheEntry.of(key("/a"), value("a"), brief))).isTrue();
		pass(brief.multipliedBy(2));
		assertThat(quotas).allMatch((quota) -> limits.take(quota, "k").block().isGranted());
		assertThat(nonces.claim("n", brief).block()).isTrue();
		assertThat(get(region, key("/a"))).isNull();
	}

	@Test
	void sessionIsReplacedOnceAndNeverRevived() {
		SessionStore store = sessions();
		store.create("s", "first", HOUR, List.of(), HOUR).block();
		List<String> winners = Flux.range(0, 20)
			.map((i) -> "v" + i)
			.filterWhen((value) -> store.replace("s", "first", value).subscribeOn(Schedulers.boundedElastic()))
			.collectList()
			.block();
		assertThat(winners).containsExactly(store.read("s", HOUR).block());
		assertThat(store.replace("s", "first", winners.get(0)).block()).isTrue();
		store.remove("s").block();
		assertThat(store.replace("s", winners.get(0), "late").block()).isFalse();
		assertThat(store.read("s", HOUR).block()).isNull();
	}

	@Test
	void sessionsEndByGroup() {
		SessionStore store = sessions();
		Flux.range(0, 250)
			.concatMap((i) -> store.create("s" + i, "v", HOUR, List.of("ann", "sid" + i), HOUR))
			.blockLast();
		store.create("bob", "v", HOUR, List.of("bob"), HOUR).block();
		store.replace("s0", "v", "w").block();
		Flux.just("sid0", "nobody").concatMap(store::removeGroup).blockLast();
		assertThat(Flux.just("s0", "s1").concatMap((id) -> store.read(id, HOUR)).collectList().block())
			.containsExactly("v");
		store.removeGroup("ann").block();
		assertThat(Flux.range(0, 250).concatMap((i) -> store.read("s" + i, HOUR)).count().block()).isZero();
		assertThat(store.read("bob", HOUR).block()).isEqualTo("v");
	}

	@Test
	void readSetsASessionsExpiry() throws InterruptedException {
		SessionStore store = sessions();
		Duration brief = Duration.ofMillis(20);
		store.create("unread", "v", brief, List.of(), HOUR).block();
		store.create("read", "v", HOUR, List.of(), HOUR).block();
		assertThat(store.read("read", brief).block()).isEqualTo("v");
		pass(brief.multipliedBy(2));
		assertThat(Flux.just("unread", "read").concatMap((id) -> store.read(id, HOUR)).count().block()).isZero();
	}

	@Test
	void nonceIsClaimedOnce() {
		NonceStore store = nonces();
		assertThat(Flux.range(0, 20)
			.flatMap((i) -> store.claim("n" + i % 2, HOUR).subscribeOn(Schedulers.boundedElastic()), 8)
			.filter((first) -> first)
			.count()
			.block()).isEqualTo(2);
	}

	@Test
	void circuitIsListedUntilItClosesOrItsTimeIsUp() {
		CircuitStore store = circuits();
		Instant soon = this.clock.instant().plusSeconds(30);
		Instant late = soon.plus(HOUR);
		assertThat(store.openCircuits().block()).isEmpty();
		Flux.concat(store.open("a\nb é", late), store.open("b", soon), store.open("c", late), store.close("c"),
				store.close("none"))
			.blockLast();
		assertThat(store.openCircuits().block()).isEqualTo(Map.of("a\nb é", late, "b", soon));
		this.clock.advance(Duration.ofSeconds(30));
		assertThat(store.openCircuits().block()).containsOnlyKeys("a\nb é");
	}

	@Test
	void valuesAreKeptApartReplacedAndRemoved() {
		CacheStore store = cache();
		CacheStore.Region region = region(store, "r");
		put(region, entry("/a").tags(List.of("old")));
		put(region, CacheEntry.of(key("/a"), value("new\0\n"), HOUR));
		assertThat(store.purge(CacheFilter.all().tag("old")).block()).isZero();
		assertThat(get(region, key("/a"))).isEqualTo("new\0\n");
		assertThat(get(region(store, "other"), key("/a"))).isNull();
		assertThat(Stream.of(key("/a").variant("v"), CacheKey.of("other", "s", "/a"), CacheKey.of("route", "s/", "a"))
			.map((key) -> get(region, key))).containsOnlyNulls();
		region.remove(key("/a")).block();
		assertThat(get(region, key("/a"))).isNull();
		assertThat(store.purge(CacheFilter.all()).block()).isZero();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			true  |       |        |            |     |
			true  | route | /a/b?c | GET/a/*    | two |
			false | route | /a/b?c | GET/a/*    | tw  |
			false | rout  |        |            |     |
			false |       | /a/b   |            |     |
			true  |       |        | GET/a/b?c  |     |
			true  |       |        | */b*       |     |
			true  |       |        | G*a**c     |     |
			false |       |        | GET/a/b    |     |
			false |       |        | GET/a/?*   |     |
			false |       |        | GET/a/.*   |     |
			false |       |        | *?c*c      |     |
			false |       |        | POST/*     |     |
			false |       |        |            | one,two |
			true  |       |        |            |     | host/a/b?c
			false |       |        |            |     | host/a/b
			""")
	void purgeRemovesWhatMatchesAndStopsItsFetch(boolean matches, String route, String key, String glob, String tag,
			String url) {
		CacheFilter filter = CacheFilter.all().route(route).key(key).glob(glob).tag(tag);
		CacheStore store = cache();
		CacheStore.Region region = region(store, "r");
		CacheEntry entry = entry("/a/b?c").tags(List.of("one", "two"));
		put(region, entry);
		long before = region.mark(entry.key()).block();
		assertThat(store.purge((url != null) ? filter.url("host", url.substring(4)) : filter).block())
			.isEqualTo(matches ? 1 : 0);
		assertThat(get(region, entry.key()) == null).isEqualTo(matches);
		assertThat(region.put(entry, before).block()).isEqualTo(!matches);
		assertThat(put(region, entry)).isTrue();
	}

	@Test
	void purgeCoversManyEntriesInAllRegionsAndCountsNoIndex() {
		CacheStore store = cache();
		List<CacheStore.Region> regions = List.of(region(store, "a"), region(store, "b"));
		IntStream.range(0, 450).forEach((i) -> put(regions.get(i % 2), entry("/" + i)));
		put(regions.get(0), entry("/index").asIndex());
		assertThat(store.purge(CacheFilter.all().glob("*0")).block()).isEqualTo(45);
		assertThat(store.purge(CacheFilter.all()).block()).isEqualTo(405);
		assertThat(get(regions.get(0), key("/index"))).isNull();
	}

	protected static CacheStore.Region region(CacheStore store, String id) {
		return store.region(id, DataSize.ofMegabytes(1));
	}

	protected static CacheKey key(String target) {
		return CacheKey.of("route", "s", target);
	}

	protected static CacheEntry entry(String target) {
		return CacheEntry.of(key(target), value(target), HOUR).request("GET", "host", target);
	}

	protected static CacheValue value(String text) {
		return CacheValue.of(text.getBytes(StandardCharsets.UTF_8));
	}

	protected static boolean put(CacheStore.Region region, CacheEntry entry) {
		return region.mark(entry.key()).flatMap((mark) -> region.put(entry, mark)).block();
	}

	protected static String get(CacheStore.Region region, CacheKey key) {
		return region.get(key).map((value) -> new String(value.toBytes(), StandardCharsets.UTF_8)).block();
	}

}
