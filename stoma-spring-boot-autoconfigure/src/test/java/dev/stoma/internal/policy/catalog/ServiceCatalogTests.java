package dev.stoma.internal.policy.catalog;

import dev.stoma.test.TestGateway;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class ServiceCatalogTests extends TrafficFixture {

	@Test
	void routesWithNoDocsCanBeListedToo() {
		start(TestGateway.builder().yaml("""
				stoma.routes:
				  catalog: {path: /services.json, policies: [{type: service-catalog, include-undocumented: true}]}
				  orders: {path: '/orders/{id}', upstream: '%s', metadata: {owner: ann}}
				  users: {path: /users/**, upstream: '%<s', metadata: {docs: /openapi.json}}
				""".formatted(this.upstream.url())));
		assertThat(get("/services.json").text())
			.isEqualTo("[{\"prefix\":\"/orders\"},{\"prefix\":\"/users\",\"docs\":\"/openapi.json\"}]");
	}

}
