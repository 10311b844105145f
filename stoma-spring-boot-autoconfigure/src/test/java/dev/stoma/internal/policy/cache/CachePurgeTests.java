package dev.stoma.internal.policy.cache;

import java.util.List;
import java.util.stream.Stream;

import dev.stoma.Route;
import dev.stoma.policy.cache.CachePolicy;
import dev.stoma.store.CacheFilter;
import dev.stoma.store.CachePurger;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;

class CachePurgeTests extends CacheFixture {

	@Test
	void writeDropsEveryVariantOfItsUrlOnAllRoutes() {
		start(TestGateway.builder()
			.routes(Route.path("/**").id("read").methods("GET").policy(CachePolicy.create().varyHeaders("x-v")),
					Route.path("/**").id("write").methods("PUT", "OPTIONS").policy(CachePolicy.create())));
		get("/a", "x-v: 1");
		get("/a", "x-v: 2");
		get("/a?b");
		get("/a", "Host: other.test");
		this.gateway.request("OPTIONS", "/a", null);
		upstream().next(409);
		this.gateway.request("PUT", "/a", "1");
		assertThat(outcome("/a", "x-v: 1")).isEqualTo("HIT");
		this.gateway.request("PUT", "/a", "1");
		assertThat(List.of(outcome("/a", "x-v: 1"), outcome("/a", "x-v: 2"), outcome("/a?b"),
				outcome("/a", "Host: other.test")))
			.containsExactly("MISS", "MISS", "HIT", "HIT");
	}

	@Test
	void writeDropsLocationsOfItsOwnOriginOnly() {
		start(CachePolicy.create());
		List<String> targets = List.of("/d/b?x=1", "/c", "/d/a?q", "/e", "/f");
		targets.forEach(this::get);
		upstream().next((exchange) -> Mono
			.just(response(303, "Location: b?x=1#top", "Content-Location: http://Gateway.test:80/c",
					"Content-Location: ?q", "Content-Location: http://other.test/e",
					"Content-Location: https://gateway.test/f", "Content-Location: ht tp://[")));
		assertThat(this.gateway.request("POST", "/d/a", "1").status()).isEqualTo(303);
		assertThat(targets.stream().map(this::outcome)).containsExactly("MISS", "MISS", "MISS", "HIT", "HIT");
	}

	@Test
	void expireHeaderPurgesByGlobAndStaysWithin() {
		start(CachePolicy.create());
		List<String> targets = List.of("/api/numbers", "/api/users/1?x", "/other");
		targets.forEach(this::get);
		upstream().next((exchange) -> Mono.just(response(500, "x-cache-expire: GET/api/numbers, */users/*")));
		assertThat(this.gateway.request("PATCH", "/x", "1").header("x-cache-expire")).isNull();
		assertThat(targets.stream().map(this::outcome)).containsExactly("MISS", "MISS", "HIT");
	}

	@Test
	void purgerCountsResponses() {
		start(CachePolicy.create());
		answer(200, "Cache-Tag: product-7, products", "Vary: x-v");
		get("/products/7", "x-v: 1");
		get("/products/7", "x-v: 2");
		answer(200);
		List.of("/products?page=2", "/users/1", "/users/2", "/home").forEach(this::get);
		CachePurger purger = this.gateway.kit().bean(CachePurger.class);
		Mono<Long> byTag = purger.purgeTag("product-7");
		Mono<Long> byKey = purger.purgeKey("/products?page=2");
		Mono<Long> byGlob = purger.purgeGlob("GET/users/*");
		Mono<Long> combined = purger.purge(CacheFilter.all().route("products").tag("sale"));
		assertThat(Flux.concat(byTag, byKey, byGlob, combined, purger.purge(CacheFilter.all())).collectList().block())
			.containsExactly(2L, 1L, 2L, 0L, 1L);
	}

	@Test
	void fetchBegunBeforeAMatchingPurgeIsNotStored() {
		start(CachePolicy.create());
		CachePurger purger = this.gateway.kit().bean(CachePurger.class);
		upstream().next((exchange) -> purger.purgeTag("t").thenReturn(response(200, "Cache-Tag: t")))
			.next((exchange) -> purger.purgeTag("other").thenReturn(response(200, "Cache-Tag: t")));
		assertThat(Stream.of("/a", "/a", "/a").map(this::outcome)).containsExactly("SKIP", "MISS", "HIT");
	}

}
