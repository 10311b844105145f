package dev.stoma.internal.inprocess;

import java.io.File;
import java.io.IOException;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.internal.support.body.Json;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.DocsExample;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.scheduler.Schedulers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

class LambdaUpstreamTests {

	private static final Set<Boolean> CREDENTIALS_READ_ON_EVENT_LOOP = ConcurrentHashMap.newKeySet();

	private static Properties before;

	private final RawServer lambda = new RawServer();

	private LiveGateway gateway;

	/** Static credentials, and nowhere else for the SDK to look. */
	@BeforeAll
	static void isolateTheSdk(@TempDir Path empty) {
		before = System.getProperties();
		Properties watched = new Properties() {

			@Override
			public String getProperty(String name) {
				if (name.equals("aws.accessKeyId")) {
					CREDENTIALS_READ_ON_EVENT_LOOP.add(Schedulers.isInNonBlockingThread());
				}
				return super.getProperty(name);
			}

		};
		watched.putAll(before);
		watched.putAll(Map.of("aws.accessKeyId", "TESTKEY", "aws.secretAccessKey", "test-secret", "aws.region",
				"us-east-1", "aws.disableEc2Metadata", "true", "aws.configFile", empty.resolve("config").toString(),
				"aws.sharedCredentialsFile", empty.resolve("credentials").toString()));
		System.setProperties(watched);
	}

	@AfterAll
	static void restore() {
		System.setProperties(before);
	}

	@BeforeEach
	void start() throws IOException {
		this.gateway = LiveGateway.of(TestGateway.builder().yaml(yaml()));
	}

	private String yaml() throws IOException {
		String yaml = DocsExample.of(getClass())
			.replace("lambda: {", "lambda: {endpoint: '" + this.lambda.url() + "', ");
		assertThat(yaml).as("an endpoint on loopback").contains(this.lambda.url());
		return yaml;
	}

	@AfterEach
	void stop() {
		this.gateway.close();
		this.lambda.close();
	}

	private Object event(String field) {
		Object value = Json.parse(new String(this.lambda.last().body, StandardCharsets.UTF_8));
		for (String name : field.split("\\.")) {
			value = ((Map<?, ?>) value).get(name);
		}
		return value;
	}

	private RawMessage returning(String result) {
		this.lambda.answers(200, result);
		return this.gateway.get("/api/orders/7");
	}

	@Test
	void sendsASignedVersion2Event() {
		this.lambda.answers(200, "{\"statusCode\":201,\"body\":\"made\"}");
		RawMessage response = this.gateway.request("POST", "/api/orders/7?a=1&a=x%20y&b", "{\"n\":1}",
				"Content-Type: application/json", "Cookie: c=1; d=2", "X-Two: 1", "X-Two: 2");
		assertThat(response.status() + response.text()).isEqualTo("201made");
		assertThat(this.lambda.last().target()).isEqualTo("/2015-03-31/functions/orders/invocations?Qualifier=live");
		assertThat(this.lambda.last().header("authorization")).contains("TESTKEY/", "/eu-west-1/lambda/");
		assertThat(Stream
			.of("version", "rawPath", "rawQueryString", "queryStringParameters", "cookies", "headers.x-two",
					"headers.cookie", "pathParameters.id", "requestContext.http.method", "requestContext.http.sourceIp",
					"body", "isBase64Encoded")
			.map(this::event)).containsExactly("2.0", "/orders/7", "a=1&a=x%20y&b", Map.of("a", "1,x y", "b", ""),
					List.of("c=1", "d=2"), "1,2", null, "7", "POST", "127.0.0.1", "{\"n\":1}", false);
		assertThat(CREDENTIALS_READ_ON_EVENT_LOOP).containsExactly(false);
	}

	@Test
	void itsTimeoutsAreChecked() {
		assertThatRuntimeException().isThrownBy(() -> TestGateway.builder().yaml("""
				stoma:
				  routes:
				    function:
				      path: /x
				      upstream:
				        lambda: {function: shop, region: eu-west-1, endpoint: "http://127.0.0.1:1"}
				        response-timeout: 0
				""").build()).withMessageContainingAll("response-timeout", "from 1ms");
	}

	@Test
	void binaryBodiesAndCookiesPassBothWays() {
		this.lambda.answers(200, """
				{"statusCode":200,"isBase64Encoded":true,"body":"/wA=","cookies":["a=1","b=2; Secure"],
				 "headers":{"content-length":"99","connection":"close","x-n":5,"x-bad":"a\\r\\nx-injected: 1"}}""");
		RawMessage response = this.gateway.request("PUT", "/api/orders/7", "\u00ff\u0000", "Content-Type: text/plain");
		assertThat(List.of(event("body"), event("isBase64Encoded"))).containsExactly("/wA=", true);
		assertThat(response.body).containsExactly(0xff, 0);
		assertThat(response.all("set-cookie")).containsExactly("a=1", "b=2; Secure");
		assertThat(response.names()).contains("x-n").doesNotContain("connection", "x-injected");
	}

	@Test
	void aResultWithoutAStatusIsTheBody() {
		RawMessage response = returning("{\"total\":3}");
		assertThat(response.header("content-type") + response.text()).isEqualTo("application/json{\"total\":3}");
		assertThat(returning("\"plain\"").text()).isEqualTo("plain");
	}

	@Test
	void failuresAre502AndNeverSentTwice() {
		for (String malformed : List.of("not json", "{\"statusCode\":99}", "{\"statusCode\":200,\"body\":{}}",
				"{\"statusCode\":200,\"headers\":{\"a b\":\"1\"}}",
				"{\"statusCode\":200,\"isBase64Encoded\":true,\"body\":\"*\"}")) {
			assertThat(returning(malformed).status()).as(malformed).isEqualTo(502);
		}
		this.lambda.answers(200, "{\"errorMessage\":\"hunter2\"}", "X-Amz-Function-Error: Unhandled");
		assertThat(this.gateway.get("/api/orders/7").text()).contains("upstream_error").doesNotContain("hunter2");
		this.lambda.answers(500, "{}", "x-amzn-ErrorType: ServiceException");
		assertThat(this.gateway.get("/api/orders/7").status()).isEqualTo(502);
		this.lambda.answers(429, "{}", "x-amzn-ErrorType: TooManyRequestsException");
		assertThat(this.gateway.get("/api/orders/7").status()).isEqualTo(503);
		assertThat(this.lambda.seen()).hasSize(8);
	}

	@Test
	void aBodyOverTheLimitIs413() {
		try (RawConnection client = this.gateway.connect()) {
			assertThat(client.head("PUT", "/api/orders/7", "Content-Length: 7000000").response("PUT").status())
				.isEqualTo(413);
		}
		// It is the Base64 that is too long.
		assertThat(this.gateway.request("PUT", "/api/orders/7", "x".repeat(5_000_000)).status()).isEqualTo(413);
		assertThat(this.lambda.seen()).isEmpty();
	}

	@Test
	void aReloadClosesTheOldClientAndSilenceIs504() throws IOException {
		assertThat(returning("1").status()).isEqualTo(200);
		assertThat(this.lambda.openConnections()).isOne();
		this.gateway.kit().reload(yaml().replace("strip-prefix: /api", "response-timeout: 300ms"));
		await().until(() -> this.lambda.openConnections() == 0);
		this.lambda.script((connection, request) -> connection.awaitClose());
		assertThat(this.gateway.get("/api/orders/7").text()).contains("gateway_timeout");
		await().until(() -> this.lambda.openConnections() == 0);
	}

	@Test
	void faultyOptionsAreNamed() {
		assertThatThrownBy(() -> this.gateway.kit()
			.reload("stoma.routes.a: {path: /a, upstream: {lambda: {region: eu-west-1, endpoint: 'localhost:1'}}}"))
			.hasMessageContainingAll("upstream.lambda.function", "upstream.lambda.endpoint");
	}

	@Test
	void withoutTheSdkTheDependencyIsNamed() throws Exception {
		List<URL> path = new ArrayList<>();
		for (String entry : System.getProperty("java.class.path").split(File.pathSeparator)) {
			if (!entry.contains("awssdk")) {
				path.add(new File(entry).toURI().toURL());
			}
		}
		try (URLClassLoader bare = new URLClassLoader(path.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
			Method lambda = Arrays.stream(bare.loadClass(InProcessUpstreams.class.getName()).getMethods())
				.filter((method) -> method.getName().equals("lambda"))
				.findFirst()
				.orElseThrow();
			assertThatThrownBy(() -> lambda.invoke(null, null, null, null, null)).cause()
				.hasMessageContaining("software.amazon.awssdk:lambda");
		}
	}

	@Test
	void javaSetsTheSameOptions() {
		this.lambda.answers(200, "{\"statusCode\":201}");
		try (LiveGateway inJava = LiveGateway.of(Route.path("/x")
			.to(Upstream.lambda("stock").region("eu-north-1").qualifier("next").endpoint(this.lambda.url())))) {
			assertThat(inJava.get("/x").status()).isEqualTo(201);
		}
		assertThat(this.lambda.last().target()).endsWith("/stock/invocations?Qualifier=next");
		assertThat(this.lambda.last().header("authorization")).contains("/eu-north-1/");
	}

}
