package dev.stoma.internal.policy.mock;

import java.time.Duration;
import java.util.List;
import java.util.Map;

import dev.stoma.Route;
import dev.stoma.policy.transform.MockPolicy;
import dev.stoma.policy.transform.ServiceCatalog;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.Bytes;
import dev.stoma.testing.OnTheWire;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import static org.assertj.core.api.Assertions.assertThat;

class StandInTests extends OnTheWire {

	@Test
	void mockEscapesJsonButNotText() {
		start(MockPolicy.create().status(201).body(List.of(Map.of("q", "#{header('q')}"))).delay(Duration.ofMillis(1)));
		RawMessage json = get("q: \"#{1}");
		assertThat(json.status()).isEqualTo(201);
		assertThat(json.header("content-type")).isEqualTo("application/json");
		assertThat(json.text()).isEqualTo("[{\"q\":\"\\\"#{1}\"}]");
		start(MockPolicy.create().body("é #{header('q')}"));
		assertThat(get("q: \"").text()).isEqualTo(Bytes.encoded("é \"", "UTF-8"));
		assertThat(get().header("content-type")).isEqualTo("text/plain;charset=UTF-8");
		assertThat(this.upstream.seen()).isEmpty();
	}

	@Test
	void mockTakesAContentTypeAndSendsNoBodyWhereNoneBelongs() {
		start(MockPolicy.create().body("<a/>").header("content-type", "text/xml"));
		assertThat(get().all("content-type")).containsExactly("text/xml");
		assertThat(this.gateway.request("HEAD", "/x", null).header("content-length")).isEqualTo("4");
		start(MockPolicy.create().status(304).body("x"));
		assertThat(get().names()).doesNotContain("content-length", "content-type");
		assertFaults(MockPolicy.create().status(101), "status", "200 to 599");
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void mockWarnsUnlessAllowed(CapturedOutput log) {
		TestGateway.of(MockPolicy.create().allowInProduction(true)).close();
		assertThat(log).doesNotContain("allow-in-production");
		TestGateway.of(MockPolicy.create()).close();
		assertThat(log).contains("allow-in-production");
	}

	@Test
	void catalogListsDocumentedRoutesWithoutAddresses() {
		start(TestGateway.builder()
			.routes(Route.path("/x").policy(ServiceCatalog.create()), Route.path("/hidden/**"),
					Route.path("/api/users/{id}/**", "/api/users")
						.metadata("docs", Map.of("name", "Users"))
						.to(this.upstream.url())));
		assertThat(get().text()).isEqualTo("[{\"prefix\":\"/api/users\",\"docs\":{\"name\":\"Users\"}}]");
	}

}
