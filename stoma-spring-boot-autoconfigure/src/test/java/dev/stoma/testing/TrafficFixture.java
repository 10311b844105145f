package dev.stoma.testing;

import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.AutoClose;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/** A gateway, its upstream and a second server, on real sockets. */
public abstract class TrafficFixture {

	public static final String JSON = "Content-Type: application/json";

	public static final String CHUNKED = "Transfer-Encoding: chunked";

	@AutoClose
	public final RawServer upstream = new RawServer();

	@AutoClose
	public final RawServer other = new RawServer();

	@AutoClose
	public LiveGateway gateway;

	/** One route with these policies, where {@code OTHER} is the second server. */
	public TestGateway.Builder yaml(String... policies) {
		String list = Stream.of(policies).map((policy) -> "      - " + policy + "\n").collect(Collectors.joining());
		return TestGateway.builder()
			.yaml("stoma:\n  routes:\n    r:\n      path: /**\n      upstream: " + this.upstream.url()
					+ "\n      policies:\n" + list.replace("OTHER", this.other.url()));
	}

	public TestGateway.Builder java(Policy... policies) {
		return TestGateway.builder().routes(Route.path("/**").to(this.upstream.url())).policies(policies);
	}

	public void start(TestGateway.Builder builder) {
		if (this.gateway != null) {
			this.gateway.close();
		}
		this.gateway = LiveGateway.of(builder);
	}

	public RawMessage get(String target, String... headers) {
		return this.gateway.get(target, headers);
	}

	public RawMessage post(String body, String... headers) {
		return this.gateway.request("POST", "/x", body, headers);
	}

	/** Posts a chunked body, in one write so that an early refusal cannot break it. */
	public RawMessage postChunks(String type, String... chunks) {
		String body = Stream.of(chunks)
			.map((chunk) -> Integer.toHexString(chunk.length()) + "\r\n" + chunk + "\r\n")
			.collect(Collectors.joining("", "", "0\r\n\r\n"));
		try (RawConnection connection = this.gateway.connect()) {
			return connection.head("POST", "/x", CHUNKED, type).send(body).response("POST");
		}
	}

	public static void passed(RawMessage response) {
		assertThat(response.status()).as(response.text()).isEqualTo(200);
	}

	public static void refused(RawMessage response, int status, String code) {
		assertThat(response.status() + " " + response.text()).startsWith(status + " ")
			.contains("{\"error\":\"" + code + "\"");
	}

	public void faults(String policy, String... texts) {
		assertThatThrownBy(() -> yaml(policy).build().close()).hasMessageContainingAll(texts);
	}

}
