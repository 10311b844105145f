package dev.stoma.invariants;

import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;

/** A cache keeps a mock's answers apart from those of the upstream that it stands for. */
class CachedMockTests {

	@Test
	void aReloadThatRemovesTheMockEndsItsAnswers() {
		try (TestGateway gateway = TestGateway.builder()
			.yaml("stoma: {policies: [cache, {type: mock, body: mocked}]}")
			.build()) {
			gateway.client().get().uri("/").exchange().expectBody(String.class).isEqualTo("mocked");
			gateway.reload("stoma: {policies: [cache]}");
			gateway.client().get().uri("/").exchange().expectBody(String.class).isEqualTo("ok");
		}
	}

	@Test
	void aConditionalMockAnswersOnlyTheRequestsThatItTakes() {
		try (TestGateway gateway = TestGateway.builder()
			.yaml("stoma: {policies: [cache, {type: mock, body: mocked, when: \"header('x-demo') == 'on'\"}]}")
			.build()) {
			gateway.client()
				.get()
				.uri("/")
				.header("x-demo", "on")
				.exchange()
				.expectBody(String.class)
				.isEqualTo("mocked");
			gateway.client().get().uri("/").exchange().expectBody(String.class).isEqualTo("ok");
			gateway.client()
				.get()
				.uri("/")
				.header("x-demo", "on")
				.exchange()
				.expectBody(String.class)
				.isEqualTo("mocked");
		}
	}

}
