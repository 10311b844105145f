package dev.stoma.internal.policy.staticfiles;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;

import dev.stoma.Policy;
import dev.stoma.policy.transform.StaticFiles;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.DocsExample;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.scheduler.Schedulers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class StaticFilesTests extends TrafficFixture {

	private static final String LARGE = "0123456789".repeat(50_000);

	@TempDir
	Path folder;

	private Path site;

	@BeforeEach
	void writeSite() throws IOException {
		this.site = this.folder.resolve("my site");
		for (String name : List.of("index.html", "app.js", "a b%.mjs", "docs/index.html", "private/key.txt", ".env",
				".well-known/x.txt", "../outside.txt")) {
			Path file = this.site.resolve(name).normalize();
			Files.createDirectories(file.getParent());
			Files.writeString(file, "<" + name + ">");
		}
		Files.writeString(this.site.resolve("large.txt"), LARGE);
	}

	private void start(String options, String... more) {
		start(yaml(Stream
			.concat(Stream.of("{type: static, location: '" + this.site + "', " + options + "}"), Stream.of(more))
			.toArray(String[]::new)));
	}

	private static String summary(RawMessage response) {
		return response.status() + " " + response.header("content-type") + " " + response.header("cache-control") + " "
				+ response.text();
	}

	@Test
	void theManualsExampleServesASinglePage() throws IOException {
		Files.writeString(Files.createDirectory(this.site.resolve("assets")).resolve("a.css"), "css");
		start(TestGateway.builder()
			.yaml(DocsExample.of(StaticFilesTests.class)
				.replace("/srv/shop", this.site.toString())
				.replace("http://shop:8080", this.upstream.url())));
		assertThat(summary(get("/orders/7"))).isEqualTo("200 text/html no-cache <index.html>");
		assertThat(summary(get("/assets/a.css"))).isEqualTo("200 text/css max-age=31536000, immutable css");
		assertThat(get("/api/orders").text()).isEqualTo("ok");
		RawMessage opened = get("/users/ann.lee", "Accept: text/html,*/*;q=0.8");
		assertThat(opened.text() + opened.header("vary")).isEqualTo("<index.html>Accept");
		refused(get("/missing.js", "Accept: */*"), 404, "not_found");
		Stream.of("/events/2030-01-01T10:00", "/wiki/Acme_Inc.", "/p/a%2Fb")
			.forEach((path) -> assertThat(get(path, "Accept: text/html").text()).as(path).isEqualTo("<index.html>"));
		refused(get("/app.js", "Range: bytes=0-4", "If-Match: \"old\""), 412, "precondition_failed");
		passed(get("/app.js", "If-Match: " + get("/app.js").header("etag")));
		assertThat(get("/app.js", "If-None-Match: *").status()).isEqualTo(304);
		refused(get("/.env", "Accept: text/html"), 404, "not_found");
		refused(post("a"), 405, "method_not_allowed");
	}

	@Test
	void filesAndFolders() {
		start("strip-prefix: /app, cache-control: max-age=60");
		assertThat(summary(get("/app/a%20b%25.mjs"))).isEqualTo("200 text/javascript max-age=60 <a b%.mjs>");
		assertThat(summary(get("/app/docs/"))).isEqualTo("200 text/html no-cache <docs/index.html>");
		assertThat(get("/app/docs?a=1").header("location")).isEqualTo("./docs/?a=1");
		assertThat(get("/app").header("location")).isEqualTo("./app/");
		assertThat(get("/app/large.txt").text()).isEqualTo(LARGE);
		RawMessage head = this.gateway.request("HEAD", "/app/large.txt", null);
		assertThat(head.status() + " " + head.header("content-length")).isEqualTo("200 500000");
		passed(get("/app/.well-known/x.txt"));
		Stream.of("/app.js", "/app/app.js/", "/app/private/", "/app/none")
			.forEach((path) -> refused(get(path), 404, "not_found"));
	}

	@Test
	void nothingHiddenOrOutsideIsServed() throws IOException {
		Files.createSymbolicLink(this.site.resolve("outside.txt"), this.folder.resolve("outside.txt"));
		Files.createSymbolicLink(this.site.resolve("alias"), this.site.resolve("private"));
		// As in a Kubernetes volume.
		Files.writeString(Files.createDirectory(this.site.resolve("..data")).resolve("mounted.txt"), "mounted");
		Files.createSymbolicLink(this.site.resolve("mounted.txt"), Path.of("..data/mounted.txt"));
		start(yaml("{type: static, location: 'file:" + this.site + "'}")
			.yaml("stoma.routes.guarded: {path: /private/**, upstream: '" + this.upstream.url()
					+ "', policies: [{type: ip-filter, deny: [127.0.0.1]}]}"));
		assertThat(get("/mounted.txt").text()).isEqualTo("mounted");
		for (String path : List.of("/.env", "/%2eenv", "/../outside.txt", "/%2e%2e/outside.txt", "/..%2foutside.txt",
				"/..%5coutside.txt", "/outside.txt", "/app.js%00", "/alias/key.txt", "/private/key.txt",
				"/PRIVATE/key.txt", "/private%2Fkey.txt", "/private%252Fkey.txt", "/private./key.txt",
				"//private/key.txt", "/private;a/key.txt", "/" + "x".repeat(300))) {
			assertThat(get(path).status()).as(path).isIn(400, 403, 404);
		}
	}

	@Test
	void validatorsAndRanges() {
		start("cache-control: max-age=60");
		String tag = get("/large.txt").header("etag");
		assertThat(summary(get("/large.txt", "If-None-Match: W/" + tag))).isEqualTo("304 null max-age=60 ");
		RawMessage part = get("/large.txt", "Range: bytes=12-14", "If-Range: " + tag);
		assertThat(part.status() + " " + part.header("content-range") + " " + part.text())
			.isEqualTo("206 bytes 12-14/500000 234");
		assertThat(get("/large.txt", "Range: bytes=3-").text()).isEqualTo(LARGE.substring(3));
		assertThat(get("/large.txt", "Range: bytes=12-14", "If-Range: \"old\"").text()).isEqualTo(LARGE);
		assertThat(get("/large.txt", "Range: bytes=0-1,5-6").text()).isEqualTo(LARGE);
		RawMessage beyond = get("/large.txt", "Range: bytes=600000-");
		assertThat(beyond.status() + " " + beyond.header("content-range")).isEqualTo("416 bytes */500000");
	}

	@Test
	void aNewPageOfTheSameLengthAndTimeIsSent() throws IOException {
		start("index: index.html");
		Path page = this.site.resolve("index.html");
		FileTime time = Files.getLastModifiedTime(page);
		RawMessage old = get("/");
		Files.setLastModifiedTime(Files.writeString(page, "<INDEX.HTML>"), time);
		assertThat(get("/", "If-None-Match: " + old.header("etag"), "If-Modified-Since: " + old.header("last-modified"))
			.text()).isEqualTo("<INDEX.HTML>");
		Files.writeString(page, "");
		assertThat(summary(get("/"))).isEqualTo("200 text/html no-cache ");
	}

	@Test
	void besideCompressionAndACache() throws IOException {
		start("cache-control: max-age=60", "compress", "{type: cache, ttl: 1m}");
		RawMessage packed = get("/large.txt", "Accept-Encoding: gzip");
		assertThat(new GZIPInputStream(new ByteArrayInputStream(packed.body))).hasContent(LARGE);
		Files.delete(this.site.resolve("large.txt"));
		assertThat(get("/large.txt").text()).isEqualTo(LARGE);
	}

	/** The build fails if a read blocks an event loop. */
	@Test
	void aJarIsReadOffTheEventLoop() throws IOException {
		byte[] noise = new byte[3_000_000];
		new Random(1).nextBytes(noise);
		Path jar = this.folder.resolve("site.jar");
		try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
			out.putNextEntry(new JarEntry("packed/"));
			out.putNextEntry(new JarEntry("packed/noise.bin"));
			out.write(noise);
		}
		ClassLoader usual = Thread.currentThread().getContextClassLoader();
		try (URLClassLoader loader = new URLClassLoader(new URL[] { jar.toUri().toURL() }, usual)) {
			Thread.currentThread().setContextClassLoader(loader);
			Queue<Boolean> onLoop = new ConcurrentLinkedQueue<>();
			start(java(StaticFiles.of("classpath:packed"), Policy.onResponse((exchange, response) -> response.body()
				.decorate((chunks) -> chunks.doOnNext((chunk) -> onLoop.add(Schedulers.isInNonBlockingThread()))))));
			assertThat(get("/noise.bin").body).isEqualTo(noise);
			assertThat(onLoop).containsOnly(false);
			assertThat(get("/noise.bin", "Range: bytes=-70000").body)
				.isEqualTo(Arrays.copyOfRange(noise, 2_930_000, 3_000_000));
			refused(get("/"), 404, "not_found");
		}
		finally {
			Thread.currentThread().setContextClassLoader(usual);
		}
	}

	@Test
	void slipsAreReported() {
		faults("static", "Give the folder");
		faults("{type: static, location: 'classpath:/'}", "holds the configuration");
		faults("{type: static, location: 'classpath:none'}", "no such folder");
		faults("{type: static, location: 'OTHER'}", "no such folder");
		faults("{type: static, location: '" + this.site + "', fallback: ../outside.txt, index: a/b, strip-prefix: 1}",
				"no such file", "a file's name", "leading segments");
		assertThatThrownBy(() -> TestGateway.builder()
			.yaml("stoma: {edition: 2, routes.a: {path: /a/**, policies: [{type: static, location: '" + this.site
					+ "', strip-prefix: /b}]}}")
			.build()).hasMessageContaining("No request of the route");
		assertThat(this.other.acceptedConnections()).isZero();
	}

}
