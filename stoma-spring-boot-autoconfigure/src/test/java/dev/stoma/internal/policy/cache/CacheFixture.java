package dev.stoma.internal.policy.cache;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.Priority;
import dev.stoma.test.TestGateway;
import dev.stoma.test.TestUpstream;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawMessage;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import reactor.core.publisher.Mono;

/**
 * A cached gateway on a real socket, before an upstream whose bodies count its answers.
 */
abstract class CacheFixture {

	final AtomicInteger answers = new AtomicInteger();

	LiveGateway gateway;

	@AfterEach
	void stop() {
		if (this.gateway != null) {
			this.gateway.close();
		}
	}

	void start(Policy... policies) {
		start(TestGateway.builder().policies(policies));
	}

	void start(TestGateway.Builder builder) {
		this.gateway = LiveGateway.of(builder);
		answer(200);
	}

	/** From now on, answers with this status and these header lines. */
	void answer(int status, String... headers) {
		upstream().always((exchange) -> Mono.just(response(status, headers)));
	}

	GatewayResponse response(int status, String... headers) {
		GatewayResponse response = GatewayResponse.text("answer " + this.answers.incrementAndGet()).status(status);
		for (String line : headers) {
			String[] parts = line.split(":", 2);
			response.addHeader(parts[0], parts[1]);
		}
		return response;
	}

	TestUpstream upstream() {
		return this.gateway.kit().upstream();
	}

	RawMessage get(String target, String... headers) {
		return this.gateway.get(target, headers);
	}

	String outcome(String target, String... headers) {
		return get(target, headers).header("x-cache");
	}

	void advance(long seconds) {
		this.gateway.kit().clock().advance(Duration.ofSeconds(seconds));
	}

	static String[] lines(@Nullable String text) {
		return (text != null) ? text.split(" & ") : new String[0];
	}

	/**
	 * Signs in whoever {@code x-user} names, and removes the credentials as real policies
	 * do.
	 */
	static Policy signIn() {
		return Policy.onRequest((exchange) -> {
			String user = exchange.request().header("x-user");
			if (user != null) {
				exchange.identity(Identity.of(user).issuer(exchange.request().header("x-issuer")));
			}
			exchange.request().removeHeader("x-user").removeHeader("authorization").removeHeader("cookie");
		}).priority(Priority.AUTHENTICATION);
	}

}
