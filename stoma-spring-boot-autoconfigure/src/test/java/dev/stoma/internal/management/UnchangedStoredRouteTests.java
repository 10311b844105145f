package dev.stoma.internal.management;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.RouteContext;
import dev.stoma.RouteInfo;
import dev.stoma.testing.Reply;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.publisher.Mono;

import static dev.stoma.internal.management.AdminClient.column;
import static dev.stoma.internal.management.AdminClient.json;
import static org.assertj.core.api.Assertions.assertThat;

/**
 * A write keeps the chains of the other stored routes, and they act as if compiled anew.
 */
class UnchangedStoredRouteTests extends AdminFixture {

	private static final String GUARD = "policies: [{type: api-key-auth, consumers: true}]";

	private static final String TELLS_USER = "policies: [{type: api-key-auth, consumers: true}, "
			+ "{type: request-transform, set-headers: {x-user: '#{principal}'}}]";

	@TempDir
	Path folder;

	@Test
	void aWriteCompilesNoOtherStoredRoute() {
		List<String> fitted = new ArrayList<>();
		start(builder().bean("watch", forEachRoute((context) -> fitted.add(context.route().id()))));
		this.admin.store("routes/first", route("/first", "policies: [watch]"));
		this.admin.store("routes/second", route("/second"));
		fitted.clear();
		this.admin.store("routes/third", route("/third", "policies: [watch]"));
		this.admin.putYaml("routes/faulty", route("/first")).refused(422, "invalid_configuration");
		assertThat(fitted).containsExactly("third");
		this.admin.get("/first").passed();
		assertThat(this.admin.read("routes/first/chain").at("/policies/0/name").asText()).isEqualTo("watch");
	}

	@Test
	void aHeaderThatANewRouteVouchesForIsWithheldOnTheOthers() {
		start();
		this.admin.store("routes/open", route("/open"));
		this.admin.store("routes/other", route("/other"));
		this.admin.putYaml("routes/tells?dry-run=true", route("/tells", TELLS_USER)).passed();
		assertThat(userSeenThrough("/open")).isEqualTo("mallory");
		this.admin.store("routes/tells", route("/tells", TELLS_USER));
		assertThat(userSeenThrough("/open")).isNull();
		this.admin.delete("routes/tells");
		assertThat(userSeenThrough("/open")).isEqualTo("mallory");
	}

	private @Nullable String userSeenThrough(String path) {
		this.admin.get(path, "x-user: mallory").passed();
		return this.upstream.last().header("x-user");
	}

	@Test
	void aRewriteIsCheckedAgainstTheGuardedRoutesInService() {
		Policy dropsPrefix = (exchange, chain) -> {
			exchange.request().path(exchange.request().path().substring("/v1".length()));
			return chain.next(exchange);
		};
		start(builder().bean("unprefix", dropsPrefix));
		this.admin.store("routes/v1", route("/v1/**", "policies: [unprefix]"));
		this.admin.store("routes/other", route("/other"));
		this.admin.putYaml("routes/vault?dry-run=true", route("/vault/**", GUARD)).passed();
		this.admin.get("/v1/vault/x").passed();
		this.admin.store("routes/vault", route("/vault/**", GUARD));
		this.admin.get("/v1/vault/x").refused(400, "invalid_path");
		this.admin.delete("routes/vault?dry-run=true");
		this.admin.get("/v1/vault/x").refused(400, "invalid_path");
		this.admin.delete("routes/vault");
		this.admin.get("/v1/vault/x").passed();
	}

	@Test
	void stateThatIsFirstAskedForByARequestLastsAsLongAsItsRoute() {
		List<RouteContext> contexts = new ArrayList<>();
		start(builder().bean("watch", forEachRoute(contexts::add)));
		this.admin.store("routes/first", route("/first", "policies: [watch]"));
		this.admin.store("routes/second", route("/second"));
		RouteContext context = contexts.get(contexts.size() - 1);
		Pool state = context.state(Pool.class, Pool::new);
		context.check(false, "late", "This comes after the load");
		this.admin.store("routes/third", route("/third"));
		assertThat(context.state(Pool.class, Pool::new)).isSameAs(state);
		assertThat(state.closed).isNotDone();
		this.admin.delete("routes/first");
		assertThat(state.closed).succeedsWithin(Duration.ofSeconds(10));
	}

	@Test
	void warningsAndPlacesAreStillListed() {
		start(builder().bean("warns", forEachRoute((context) -> context.warn("Take care"))));
		this.admin.store("routes/odd", route("/odd", "methods: [PURGE]", GUARD));
		this.admin.store("routes/warned", route("/warned", "policies: [warns]"));
		this.admin.store("routes/second", route("/second"));
		this.admin.store("routes/third", route("/third"));
		this.admin.putYaml("routes/odd", "{path: odd}").refused(422, "invalid_configuration");
		assertThat(column(this.admin.read("warnings").get("items"), "route")).containsExactly("odd", "warned");
		assertThat(this.admin.read("routes/odd/chain").at("/policies/0/location").asText())
			.contains("stored route odd");
	}

	@Test
	void aNamedUpstreamIsJudgedOverAllItsRoutes() {
		start("stoma.upstreams.api: {url: '${UPSTREAM}', strip-prefix: /api}");
		this.admin.putYaml("routes/plain", "{path: /plain, upstream: api}").says("No request of the route starts with");
		this.admin.store("routes/api", "{path: /api/**, upstream: api}");
		this.admin.store("routes/other", route("/other"));
		this.admin.store("routes/plain", "{path: /plain, upstream: api}");
		this.admin.delete("routes/api").says("No request of the route starts with");
	}

	/**
	 * The second gateway keeps no chain, as the file of a global policy changes before
	 * each write.
	 */
	@Test
	void randomWritesEndAsTheyDoWhenEveryRouteIsCompiledAgain() throws IOException {
		Path unchanged = Files.createFile(this.folder.resolve("unchanged"));
		Path touched = Files.createFile(this.folder.resolve("touched"));
		List<String> fitted = new ArrayList<>();
		AdminClient keeping = start(builder().policies(reading(unchanged, forEachRoute((context) -> {
		}))));
		AdminClient compiling = start(
				builder().policies(reading(touched, forEachRoute((context) -> fitted.add(context.route().id())))));
		List<String> paths = List.of("/a/**", "/a/b/**", "/a/{x}/c", "/a/b/c", "/b/**", "/paid/x", "/**");
		List<String> options = List.of("methods: [GET]", GUARD, TELLS_USER, "order: -1", "order: -1, " + GUARD,
				"enabled: false, " + GUARD, "hosts: [localhost]",
				"routes: {one: {path: /b/**}, two: {path: /c, " + GUARD + "}}",
				"policies: [{type: request-transform, set-headers: {x-user: \"#{header('x-other')}\"}}]");
		Random random = new Random(19);
		Set<Integer> statuses = new HashSet<>();
		for (int step = 1; step <= 80; step++) {
			String target = "routes/r" + random.nextInt(6) + ((random.nextInt(8) == 0) ? "?dry-run=true" : "");
			String body = (random.nextInt(5) == 0) ? null
					: route(paths.get(random.nextInt(paths.size())), options.get(random.nextInt(options.size())));
			Files.setLastModifiedTime(touched, FileTime.fromMillis(step * 1000L));
			fitted.clear();
			Reply expected = write(compiling, target, body);
			assertThat(outcome(write(keeping, target, body))).as("%s %s", target, body).isEqualTo(outcome(expected));
			statuses.add(expected.status());
			if (expected.status() == 201) {
				assertThat(fitted)
					.containsAll(compiling.gateway.gateway().routes().stream().map(RouteInfo::id).toList());
			}
			assertThat(keeping.read("warnings")).isEqualTo(compiling.read("warnings"));
			for (String path : List.of("/a/b/c", "/a/B/c", "/a/x", "/b/c", "/other")) {
				assertThat(probe(keeping, path)).as("%s after %s %s", path, target, body)
					.isEqualTo(probe(compiling, path));
			}
		}
		assertThat(statuses).contains(200, 201, 204, 422);
	}

	private static Reply write(AdminClient gateway, String target, @Nullable String body) {
		return (body != null) ? gateway.putYaml(target, body) : gateway.delete(target);
	}

	private static String outcome(Reply reply) {
		return reply.status() + " " + (reply.text().isEmpty() ? "" : json(reply).path("details"));
	}

	private String probe(AdminClient gateway, String path) {
		int status = gateway.get(path, "x-user: mallory").status();
		return (status == 200) ? "passed as " + this.upstream.last().header("x-user") : "refused with " + status;
	}

	private static Policy forEachRoute(Consumer<RouteContext> action) {
		return new Policy() {

			@Override
			public Policy forRoute(RouteContext context) {
				action.accept(context);
				return this;
			}

			@Override
			public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
				return chain.next(exchange);
			}

		};
	}

	private static Policy reading(Path file, Policy running) {
		return new Policy() {

			@Override
			public Policy assemble(PolicyContext context) {
				context.resource(file.toString());
				return running;
			}

			@Override
			public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
				return running.apply(exchange, chain);
			}

		};
	}

	private static final class Pool implements AutoCloseable {

		final CompletableFuture<Boolean> closed = new CompletableFuture<>();

		@Override
		public void close() {
			this.closed.complete(true);
		}

	}

}
