package dev.stoma.consumer.optional;

import java.time.Duration;

import dev.stoma.consumer.Checks;
import dev.stoma.consumer.Client;
import dev.stoma.policy.auth.JwtAuth;
import dev.stoma.policy.traffic.RateLimit;
import dev.stoma.test.TestGateway;
import dev.stoma.test.TestTokens;

import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.stereotype.Component;

/** Traffic for each feature that an optional library switches on. */
@Component
class OptionalChecks implements Checks {

	private static final String OK = "status=200";

	private static final String TRACE = "0af7651916cd43dd8448eb211c80319c";

	private final StringRedisTemplate redis;

	OptionalChecks(StringRedisTemplate redis) {
		this.redis = redis;
	}

	@Override
	public void run(Client client) throws Exception {
		client.expect(String.join("\n", Linkage.problems()), "!dev/stoma");
		client.expect(client.get("/site/", "accept-encoding", "br"), OK, "content-encoding=[br]");
		client.expect(client.get("/site/", "accept-encoding", "zstd"), OK, "content-encoding=[zstd]");
		client.expect(client.get("/discovered"), OK, "\"target\":\"/discovered\"");
		client.expect(client.get("/services/stock/7"), OK, "\"target\":\"/7\"");
		client.expect(client.get("/actuator/prometheus"), "loadbalancer_requests_success",
				"uri=\"/services/stock/**\"");
		client.expect(client.get("/function"), "status=201", "invoked");
		client.expect(client.get("/secured"), "status=401");
		client.expect(client.get("/secured", "authorization", "Basic YW5uOm9wZW4="), OK, "\"x-user\":\"ann\"");
		client.expect(client.send("OPTIONS", "/secured", "", "origin", "https://shop.example",
				"access-control-request-method", "PUT"), "status=204", "access-control-allow-origin=");
		client.expect(client.get("/metered", "traceparent", "00-" + TRACE + "-b7ad6b7169203331-01"), OK, TRACE,
				"!b7ad6b7169203331");
		client.get("/limited?key=stored");
		client.expect(String.valueOf(this.redis.keys("*")), "stoma:stoma:v1:");
		actuator(client);
		testKit(client);
		testKitWithYaml(client);
		// The warning about too many patterns knows Boot's limit by this name.
		client.expect(client.get("/actuator/beans").contains("\"metricsHttpServerUriTagFilter\"") + "", "true");
	}

	private void actuator(Client client) throws Exception {
		client.get("/retried/up");
		client.expect(client.get("/actuator/stoma"), OK, "rate-limit");
		client.expect(client.get("/actuator/stoma/routes"), OK, "\"policyNames\"");
		client.expect(client.get("/actuator/stoma/routes/jwt"), OK, "jwt-auth", "!thirty-two");
		client.expect(client.get("/actuator/stoma/explain?method=GET&path=/jwt"), OK, "rbac");
		client.expect(client.get("/actuator/stoma/circuits"), OK, "retried");
		client.expect(client.send("DELETE", "/actuator/stoma/cache?all=true", ""), OK, "purged");
		client.expect(client.send("POST", "/actuator/stoma/reload", "{}"), OK);
		client.expect(client.get("/actuator/circuitbreakers"), OK, "stoma-retried");
		client.expect(client.get("/actuator/health"), OK, "UP");
		client.expect(client.get("/actuator/prometheus"), OK, "gateway_requests_total{", "uri=\"/secured\"",
				"resilience4j_circuitbreaker_state{");
	}

	private void testKitWithYaml(Client client) {
		try (TestGateway gateway = TestGateway.builder().yaml("""
				resilience4j.retry.instances.twice: {max-attempts: 2, wait-duration: 1ms}
				stoma.policies: [metrics-reporter, {type: retry, instance: twice}]
				""").build()) {
			gateway.upstream().next(503);
			gateway.client().get().uri("/").exchange().expectStatus().isOk();
			client.expect("calls=" + gateway.upstream().requests().size(), "calls=2");
		}
	}

	private void testKit(Client client) {
		TestTokens tokens = TestTokens.rsa();
		try (TestGateway gateway = TestGateway.of(JwtAuth.create().publicKey(tokens.publicKey()),
				RateLimit.of(1, Duration.ofMinutes(1)))) {
			for (int status : new int[] { 200, 429 }) {
				gateway.client()
					.post()
					.uri("/orders")
					.header("Authorization", tokens.subject("ann").bearer())
					.bodyValue("an order")
					.exchange()
					.expectStatus()
					.isEqualTo(status);
			}
			client.expect(gateway.upstream().last().text(), "an order");
		}
	}

}
