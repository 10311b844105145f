package dev.stoma.policy.transform;

import java.util.stream.Stream;

import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AutoClose;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/** A gateway and its upstream on real sockets. */
abstract class OnTheWire {

	static final String JSON = "Content-Type: application/json";

	@AutoClose
	final RawServer upstream = new RawServer();

	@AutoClose
	LiveGateway gateway;

	void start(Policy... policies) {
		start(TestGateway.builder().policies(policies).routes(Route.path("/**").to(this.upstream.url())));
	}

	void start(TestGateway.Builder builder) {
		if (this.gateway != null) {
			this.gateway.close();
		}
		this.gateway = LiveGateway.of(builder);
	}

	RawMessage get(String... headers) {
		return this.gateway.get("/x", headers);
	}

	RawMessage post(String body, String... headers) {
		return this.gateway.request("POST", "/x", body, headers);
	}

	static void assertRefused(RawMessage response, int status, String code, String... texts) {
		assertThat(response.text()).contains("\"error\":\"" + code + "\"");
		Stream.of(texts).forEach(assertThat(response.text())::contains);
		assertThat(response.status()).isEqualTo(status);
	}

	static void assertFaults(Policy policy, String... texts) {
		assertThatThrownBy(() -> TestGateway.of(policy).close()).hasMessageContainingAll(texts);
	}

}
