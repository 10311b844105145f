package dev.stoma.internal.policy.anyof;

import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;

class AnyOfReloadTests {

	private static String yaml(String key) {
		return """
				stoma:
				  definitions:
				    partner: {type: api-key-auth, keys: [{name: acme, key: %s}]}
				  policies:
				    - type: any-of
				      policies:
				        - {type: api-key-auth, header-name: x-old, skip: "true", keys: [{name: old, key: retired}]}
				        - partner
				""".formatted(key);
	}

	private static void expect(TestGateway gateway, String header, String key, int status) {
		gateway.client().get().uri("/x").header(header, key).exchange().expectStatus().isEqualTo(status);
	}

	@Test
	void aKeyRevokedInADefinitionStopsWorkingInsideAnyOf() {
		try (TestGateway gateway = TestGateway.builder().yaml(yaml("first")).build()) {
			gateway.reload(yaml("first"));
			expect(gateway, "x-api-key", "first", 200);
			gateway.reload(yaml("second"));
			expect(gateway, "x-api-key", "first", 401);
			expect(gateway, "x-api-key", "second", 200);
			expect(gateway, "x-old", "retired", 401);
		}
	}

}
