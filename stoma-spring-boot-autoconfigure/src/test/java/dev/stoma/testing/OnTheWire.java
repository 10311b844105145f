package dev.stoma.testing;

import java.util.stream.Stream;

import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.AutoClose;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/** A gateway and its upstream on real sockets. */
public abstract class OnTheWire {

	public static final String JSON = "Content-Type: application/json";

	@AutoClose
	public final RawServer upstream = new RawServer();

	@AutoClose
	public LiveGateway gateway;

	public void start(Policy... policies) {
		start(TestGateway.builder().policies(policies).routes(Route.path("/**").to(this.upstream.url())));
	}

	public void start(TestGateway.Builder builder) {
		if (this.gateway != null) {
			this.gateway.close();
		}
		this.gateway = LiveGateway.of(builder);
	}

	public RawMessage get(String... headers) {
		return this.gateway.get("/x", headers);
	}

	public RawMessage post(String body, String... headers) {
		return this.gateway.request("POST", "/x", body, headers);
	}

	public static void assertRefused(RawMessage response, int status, String code, String... texts) {
		assertThat(response.text()).contains("\"error\":\"" + code + "\"");
		Stream.of(texts).forEach(assertThat(response.text())::contains);
		assertThat(response.status()).isEqualTo(status);
	}

	public static void assertFaults(Policy policy, String... texts) {
		assertThatThrownBy(() -> TestGateway.of(policy).close()).hasMessageContainingAll(texts);
	}

}
