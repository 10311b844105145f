package dev.stoma.internal.reload;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ref.WeakReference;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.stoma.Gateway;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyFactory;
import dev.stoma.Route;
import dev.stoma.RouteSource;
import dev.stoma.Upstream;
import dev.stoma.autoconfigure.StomaAutoConfiguration;
import dev.stoma.autoconfigure.StomaStoreAutoConfiguration;
import dev.stoma.internal.web.StomaWebFilter;
import dev.stoma.testing.Garbage;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpStatus;
import org.springframework.http.server.reactive.ReactorHttpHandlerAdapter;
import org.springframework.web.server.adapter.WebHttpHandlerBuilder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

@ExtendWith(OutputCaptureExtension.class)
class ReloadTests {

	private static final String GUARDED = """
			stoma:
			  routes:
			    open:
			      path: /open
			      upstream: {handler: ok}
			    admin:
			      path: /admin
			      upstream: {handler: ok}
			      policies:
			        - cors
			        - type: jwt-auth
			          secret: 0123456789abcdef0123456789abcdef
			""";

	private static final HttpClient CLIENT = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

	@TempDir
	Path folder;

	private ConfigurableApplicationContext app;

	private DisposableServer server;

	@AfterEach
	void stop() {
		this.server.disposeNow();
		this.app.close();
	}

	@Test
	void reloadReadsProfilesAndImportsAgainAndKeepsOverrides(CapturedOutput log) throws Exception {
		write("application-live.yml", route("b", "/b"));
		start(route("a", "/a"), "--spring.profiles.active=live", "--stoma.routes.a.path=/argument");
		write("application.yml", route("a", "/a2") + "stoma.name: renamed\nspring.config.import: more.yml\n");
		write("application-live.yml", route("b", "/b2"));
		write("more.yml", route("c", "/c"));
		reload();
		assertThat(Stream.of("/argument", "/b2", "/c", "/a2", "/b").map(this::status)).containsExactly(200, 200, 200,
				404, 404);
		assertThat(log).contains("stoma.name has changed, which takes a restart");
	}

	@Test
	void aReadingOfTheFilesDoesNotKeepTheOneBefore() {
		start(route("a", "/a"));
		ConfigFiles files = new ConfigFiles(this.app.getEnvironment()).reread(this.app);
		WeakReference<ConfigFiles> earlier = new WeakReference<>(files);
		files = files.reread(this.app);
		Garbage.awaitCollected(earlier);
		assertThat(files.keys()).hasSize(1);
	}

	@Test
	void anOpenApiDocumentAndItsNeighboursAreWatched(CapturedOutput log) throws Exception {
		String document = "openapi: 3.1.0\npaths:\n  /a: {$ref: a.yaml}\n";
		write("api.yaml", document);
		write("a.yaml", "get: {}\n");
		start("stoma.routes.api: {path: /api, openapi: {document: '" + this.folder.resolve("api.yaml")
				+ "', mock: true}}\n");
		assertThat(status("/api/a")).isEqualTo(200);
		write("a.yaml", "post: {}\n");
		poll(1 + FileWatcher.QUIET_POLLS);
		assertThat(status("/api/a")).isEqualTo(405);
		write("api.yaml", document + "  /b: {$ref: b.yaml}\n");
		poll(1 + FileWatcher.QUIET_POLLS);
		assertThat(log).contains("the old ones still serve", "b.yaml");
		write("b.yaml", "get: {}\n");
		poll(1 + FileWatcher.QUIET_POLLS);
		assertThat(status("/api/b")).isEqualTo(200);
		write("api.yaml", document);
		poll(1 + FileWatcher.QUIET_POLLS);
		assertThat(status("/api/b")).as("It may be half written").isEqualTo(200);
		poll(FileWatcher.LONG_QUIET_POLLS);
		assertThat(status("/api/b")).isEqualTo(404);
	}

	@Test
	void faultyFileLeavesTheOldRoutes() throws Exception {
		start(GUARDED);
		Map.of(GUARDED.replace("policies", "polices"), "Did you mean 'policies'?",
				GUARDED.replace("secret: ", "secret: \""), "application.yml, line 13", "", "empty",
				"# nothing\nother: 1\n", "lost its 'stoma' section")
			.forEach((text, report) -> {
				write("application.yml", text);
				assertThatThrownBy(this::reload).hasMessageContaining(report).hasMessageNotContaining("0123456789");
				assertThat(status("/admin")).isEqualTo(401);
			});
	}

	@Test
	void unchangedPoliciesKeepCountingAndReplacedOnesCloseAfterTheirRequests() throws Exception {
		String yaml = """
				stoma.routes:
				  limited: {path: /limited, upstream: {handler: ok}, policies: [{type: rate-limit, max: 1, window: 1d, algorithm: token-bucket}]}
				  slow: {path: /slow, upstream: {handler: slow}, policies: [{type: held, label: one}]}
				""";
		start(yaml);
		Beans beans = this.app.getBean(Beans.class);
		assertThat(status("/limited")).isEqualTo(200);
		reload();
		assertThat(beans.events).containsExactly("open one");
		CompletableFuture<Integer> inFlight = CompletableFuture.supplyAsync(() -> status("/slow"));
		await().until(() -> beans.answer.currentSubscriberCount() == 1);
		write("application.yml", yaml.replace("one", "two"));
		reload();
		assertThat(beans.events).containsExactly("open one", "open two");
		beans.answer.tryEmitEmpty();
		assertThat(inFlight.get()).isEqualTo(200);
		await().until(() -> beans.events.contains("close one"));
		assertThat(beans.events).doesNotContain("close two");
		assertThat(status("/limited")).isEqualTo(429);
	}

	@Test
	void reloadsUnderLoadFailNoRequestAndLeaveNothingOpen() throws Exception {
		String yaml = """
				stoma.routes:
				  a: {path: /a, upstream: {handler: ok}}
				  proxied: {path: /p/**, upstream: {url: "http://127.0.0.1:%d", strip-prefix: /p, max-connections: %d}, policies: [{type: held, label: v%2$d}]}
				""";
		start(route("a", "/a"));
		write("application.yml", yaml.formatted(this.server.port(), 100));
		reload();
		AtomicBoolean done = new AtomicBoolean();
		Semaphore answered = new Semaphore(0);
		ExecutorService clients = Executors.newFixedThreadPool(4);
		try {
			List<Future<Set<Integer>>> seen = IntStream.range(0, 4).mapToObj((client) -> clients.submit(() -> {
				Set<Integer> statuses = new HashSet<>();
				while (!done.get()) {
					statuses.add(status("/p/a"));
					answered.release();
				}
				return statuses;
			})).toList();
			for (int i = 1; i <= 30; i++) {
				write("application.yml", yaml.formatted(this.server.port(), 100 + i));
				reload();
				answered.drainPermits();
				answered.acquire(8);
			}
			done.set(true);
			for (Future<Set<Integer>> statuses : seen) {
				assertThat(statuses.get()).containsOnly(200);
			}
		}
		finally {
			clients.shutdownNow();
		}
		List<String> events = this.app.getBean(Beans.class).events;
		await().until(() -> events.stream().filter((event) -> event.startsWith("close")).count() == 30);
	}

	@Test
	void sourceChangesRoutesAndAFaultyEmissionBlocksNothing(CapturedOutput log) throws Exception {
		start(route("a", "/a"));
		Beans beans = this.app.getBean(Beans.class);
		assertThat(status("/first")).isEqualTo(200);
		write("application.yml", "stoma: [broken");
		beans.routes.tryEmitNext(List.of(Route.path("/second").id("sourced").to(beans.ok())));
		await().until(() -> status("/second") == 200);
		assertThat(status("/first")).isEqualTo(404);
		beans.routes.tryEmitNext(List.of(Route.path("/:id").id("sourced").to(beans.ok())));
		await().until(() -> log.toString().contains("route source source"));
		write("application.yml", route("b", "/b"));
		reload();
		assertThat(Stream.of("/second", "/b").map(this::status)).containsOnly(200);
	}

	@Test
	void watchFollowsAConfigMapsSwappedLink() throws Exception {
		write("..v1/application.yml", route("a", "/a"));
		Files.createSymbolicLink(this.folder.resolve("..data"), Path.of("..v1"));
		Files.createSymbolicLink(this.folder.resolve("application.yml"), Path.of("..data/application.yml"));
		start(route("a", "/a"), "--stoma.watch=true");
		write("..v2/application.yml", route("a", "/b"));
		Files.move(Files.createSymbolicLink(this.folder.resolve("..new"), Path.of("..v2")),
				this.folder.resolve("..data"), StandardCopyOption.ATOMIC_MOVE);
		await().until(() -> status("/b") == 200);
		assertThat(status("/a")).isEqualTo(404);
	}

	@Test
	void fileCutAtAnyByteOpensNothing() throws Exception {
		start(GUARDED);
		for (int length = 0; length < GUARDED.length(); length++) {
			write("application.yml", GUARDED.substring(0, length));
			poll(FileWatcher.QUIET_POLLS + 1);
			assertThat(status("/admin")).as(GUARDED.substring(0, length)).isEqualTo(401);
		}
		write("application.yml", GUARDED.replace("/open", "/moved"));
		poll(FileWatcher.QUIET_POLLS + 1);
		assertThat(status("/moved")).isEqualTo(200);
		write("application.yml", GUARDED + "    added: {path: /added, upstream: {handler: ok}}");
		poll(FileWatcher.LONG_QUIET_POLLS + 1);
		assertThat(status("/added")).isEqualTo(200);
	}

	@Test
	void lastRouteGoesAfterALongerRestAndItsPoliciesOnlyWithTheEndMarker(CapturedOutput log) throws Exception {
		start(GUARDED);
		String unguarded = GUARDED.substring(0, GUARDED.indexOf("      policies"));
		write("application.yml", unguarded);
		poll(FileWatcher.LONG_QUIET_POLLS + 1);
		assertThat(status("/admin")).isEqualTo(401);
		assertThat(log).contains("stops before stoma.routes.admin.policies[0]");
		write("application.yml", GUARDED.substring(0, GUARDED.indexOf("    admin")));
		poll(FileWatcher.LONG_QUIET_POLLS + 1);
		assertThat(status("/admin")).isEqualTo(404);
		write("application.yml", unguarded + "...\n");
		poll(FileWatcher.QUIET_POLLS + 1);
		assertThat(status("/admin")).isEqualTo(200);
		write("application.yml", route("a", "/a"));
		poll(FileWatcher.LONG_QUIET_POLLS + 1);
		assertThat(status("/a")).isEqualTo(404);
	}

	private static String route(String id, String path) {
		return "stoma.routes.%s: {path: %s, upstream: {handler: ok}}\n".formatted(id, path);
	}

	private void poll(int times) {
		IntStream.range(0, times).forEach((i) -> this.app.getBean(GatewayLoader.class).poll());
	}

	private void reload() {
		this.app.getBean(Gateway.class).reload().block();
	}

	private void write(String name, String text) {
		try {
			Files.createDirectories(this.folder.resolve(name).getParent());
			Files.writeString(this.folder.resolve(name), text);
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	private void start(String yaml, String... arguments) {
		write("application.yml", yaml);
		SpringApplication application = new SpringApplication(Beans.class);
		application.setWebApplicationType(WebApplicationType.NONE);
		this.app = application.run(
				Stream
					.concat(Stream.of("--spring.config.location=file:" + this.folder + "/",
							"--spring.main.banner-mode=off"), Stream.of(arguments))
					.toArray(String[]::new));
		this.server = HttpServer.create()
			.host("127.0.0.1")
			.port(0)
			.handle(new ReactorHttpHandlerAdapter(WebHttpHandlerBuilder.webHandler((exchange) -> {
				exchange.getResponse().setStatusCode(HttpStatus.NOT_FOUND);
				return Mono.empty();
			}).filter(this.app.getBean(StomaWebFilter.class)).build()))
			.bindNow();
	}

	private int status(String path) {
		return CLIENT
			.sendAsync(HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + this.server.port() + path)).build(),
					HttpResponse.BodyHandlers.discarding())
			.join()
			.statusCode();
	}

	record Held(String label) {
	}

	@ImportAutoConfiguration({ StomaAutoConfiguration.class, StomaStoreAutoConfiguration.class })
	static class Beans {

		final List<String> events = new CopyOnWriteArrayList<>();

		final Sinks.Empty<Void> answer = Sinks.empty();

		final Sinks.Many<List<Route>> routes = Sinks.many().replay().latest();

		@Bean
		Upstream ok() {
			return (exchange) -> Mono.just(GatewayResponse.text("ok"));
		}

		@Bean
		Upstream slow() {
			return (exchange) -> this.answer.asMono().thenReturn(GatewayResponse.text("ok"));
		}

		@Bean
		RouteSource source() {
			return () -> this.routes.asFlux()
				.startWith(Mono.just(List.of(Route.path("/first").id("sourced").to(ok()))));
		}

		@Bean
		PolicyFactory<Held> heldFactory() {
			return PolicyFactory.of("held", Held.class, (options, context) -> {
				this.events.add("open " + options.label());
				context.onClose(() -> this.events.add("close " + options.label()));
				return (exchange, chain) -> chain.next(exchange)
					.map((response) -> this.events.contains("close " + options.label()) ? GatewayResponse.of(500)
							: response);
			});
		}

	}

}
