package dev.stoma.sample.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import dev.stoma.sample.SampleApplication;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import org.springframework.boot.logging.LoggingSystem;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class CommandsTests {

	private static final String USERS = """
			stoma:
			  edition: 2
			  routes:
			    users:
			      path: /users/{id}
			      policies: [{type: jwt-auth, secret: "${NO_SUCH_SECRET}"}, {type: rate-limit, max: 5, when: "header('x-a') == 'b'"}]
			      upstream: {url: "http://users:8080", path: "/v2/{id}"}
			    rest: {path: /**, upstream: "http://site:8080"}
			server.port: ${NO_SUCH_PORT}
			""";

	@TempDir
	Path folder;

	private final StringWriter out = new StringWriter();

	private final StringWriter err = new StringWriter();

	@AfterAll
	static void restoreTheProcess() {
		Stream.of("CONSOLE_LOG_THRESHOLD", "io.netty.transport.noNative", "io.netty.handler.ssl.noOpenSsl")
			.forEach(System::clearProperty);
		LoggingSystem.get(CommandsTests.class.getClassLoader()).cleanUp();
	}

	private int run(String... args) {
		this.out.getBuffer().setLength(0);
		this.err.getBuffer().setLength(0);
		return Commands.run(SampleApplication.class, new PrintWriter(this.out), new PrintWriter(this.err), args);
	}

	private String file(String name, String text) throws IOException {
		return Files.writeString(this.folder.resolve(name), text).toString();
	}

	@Test
	void aCheckContactsNothingAndWritesNothing() throws IOException {
		try (ServerSocket peer = new ServerSocket(0, 50, InetAddress.getLoopbackAddress())) {
			String file = file("my gateway, 100%#1.conf",
					"\ufeff" + """
							spring.data.redis: {host: 127.0.0.1, port: PORT}
							logging.file.name: FOLDER/gateway.log
							stoma:
							  store: redis
							  data-dir: FOLDER/data
							  routes:
							    admin: {path: /_stoma/**, policies: [{type: api-key-auth, keys: [{name: a, key: k, roles: [admin]}]}, {type: admin-api, write-roles: [admin]}]}
							---
							stoma.routes.pool:
							  path: /pool
							  policies: [circuit-breaker, {type: jwt-auth, jwks-url: "http://127.0.0.1:PORT/keys", audience: [a]}, {type: rate-limit, max: 1, key: principal}]
							  upstream: {urls: ["http://127.0.0.1:PORT/a", "http://127.0.0.1:PORT/b"], health-check: {path: /health}}
							"""
						.replace("PORT", "" + peer.getLocalPort())
						.replace("FOLDER", this.folder.toString())
						.replace("\n", "\r\n"));
			assertThat(run("check", file)).as("%s", this.out).isZero();
			assertThat(this.out.toString()).contains("line 11): This is plain text", "in the database",
					"valid: 2 routes");
			peer.setSoTimeout(200);
			assertThatThrownBy(peer::accept).isInstanceOf(SocketTimeoutException.class);
			assertThat(this.folder.toFile().list()).hasSize(1);
		}
	}

	@Test
	void faultsComeAsJson() throws IOException {
		assertThat(run("check", "--json", "--set", "NO_SUCH_PORT=80", file("a.yml", USERS),
				file("b.properties", "\ufeffstoma.routes.rest.pth=/a")))
			.isOne();
		assertThat(this.out.toString()).startsWith("{\"valid\":false")
			.contains("${NO_SUCH_SECRET} is not set", "\"route\":\"rest\"", "Did you mean 'path'?");
	}

	@Test
	void aRequestIsExplainedWithoutTheVariables() throws IOException {
		assertThat(run("explain", "--allow-unset", file("a.yml", USERS), "GET", "https://shop.test/users/7?q=1", "-H",
				"X-A: c"))
			.as("%s", this.err)
			.isZero();
		assertThat(this.out.toString()).contains("id=7", "http://users:8080/v2/7?q=1", "jwt-auth", "skipped",
				"Route 'users' is more specific");
		assertThat(this.err.toString()).contains("Not checked:", "${NO_SUCH_SECRET} is not set", "server.port");
	}

	@Test
	void aPolicyThatChoosesTheUpstreamIsNamed() throws IOException {
		assertThat(run("explain", file("a.yml",
				"stoma.routes.a: {path: /a, upstream: 'http://a', policies: [{type: traffic-split, targets: {old: {weight: 1}, new: {weight: 1, upstream: 'http://b'}}}]}"),
				"GET", "/a"))
			.isZero();
		assertThat(this.out.toString()).contains("'traffic-split' may choose another upstream");
	}

	@Test
	void routesAreListed() throws IOException {
		assertThat(run("routes", "-p", "live", file("a.yml",
				"spring.config.activate.on-profile: live\nstoma.routes.a: {path: /a, methods: GET, upstream: 'http://a'}")))
			.isZero();
		assertThat(this.out.toString().lines()).hasSize(2).last().asString().matches("a +GET +\\* +/a +http://a +- +-");
	}

	@Test
	void filesThatCannotBeReadGetAClearMessage() throws IOException {
		Map<String, String> messages = Map.of(this.folder.resolve("none.yml").toString(), "no such file",
				this.folder.toString(), "is a directory", file("tabs.yml", "stoma:\n\tname: hush"),
				"tabs.yml, line 2, column 1", file("binary.yml", "\0\1"), "not a text file");
		messages.forEach((file, message) -> Stream.of("check", "routes", "convert").forEach((command) -> {
			assertThat(run(command, file)).isOne();
			assertThat(this.out + "" + this.err).contains(message).doesNotContain("hush", "Exception");
		}));
		assertThat(run("check", file("scg.yml", "spring.cloud.gateway.routes: [{predicates: []}]"))).isOne();
		assertThat(this.out.toString()).contains("run convert");
		assertThat(run("convert", file("empty.yml", ""))).isOne();
		assertThat(this.err.toString()).contains("Nothing is set under spring.cloud.gateway");
	}

	@Test
	void anIncompleteConversionIsPrintedAndExitsWith2() throws IOException {
		assertThat(run("convert", file("a.yml",
				"spring.cloud.gateway.routes: [{id: a, uri: 'http://a', predicates: [Path=/a], filters: [Mine]}]")))
			.isEqualTo(2);
		assertThat(this.out.toString()).contains("enabled: false");
		assertThat(this.err.toString().lines()).singleElement()
			.asString()
			.startsWith("not converted: route 'a': The filter Mine");
	}

	@Test
	void eachCommandHasHelpAndRefusesWrongArguments() {
		for (String command : List.of("check", "explain", "routes", "convert")) {
			assertThat(run(command, "--help")).isZero();
			assertThat(this.out.toString()).contains("Usage: stoma " + command, "Exit codes:");
			assertThat(run(command)).isEqualTo(2);
		}
		assertThat(run("chek", "a.yml")).isEqualTo(2);
		assertThat(run("explain", "a.yml", "GET", "users")).isEqualTo(2);
		assertThat(Commands.areAskedFor("--server.port=1")).isFalse();
	}

}
