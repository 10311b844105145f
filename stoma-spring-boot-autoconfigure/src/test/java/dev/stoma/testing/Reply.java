package dev.stoma.testing;

import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.test.web.reactive.server.EntityExchangeResult;
import org.springframework.test.web.reactive.server.WebTestClient;

import static org.assertj.core.api.Assertions.assertThat;

/** What a client got. Request headers are given as whole lines. */
public record Reply(int status, HttpHeaders headers, String text) {

	public static Reply of(WebTestClient client, String method, String target, @Nullable String body, String... lines) {
		WebTestClient.RequestBodySpec request = client.method(HttpMethod.valueOf(method))
			.uri(URI.create(target.startsWith("/") ? "http://localhost" + target : target));
		for (String line : lines) {
			int colon = line.indexOf(':');
			request.header(line.substring(0, colon), line.substring(colon + 1).trim());
		}
		EntityExchangeResult<byte[]> result = ((body != null) ? request.bodyValue(Signing.bytes(body)) : request)
			.exchange()
			.expectBody()
			.returnResult();
		return new Reply(result.getStatus().value(), result.getResponseHeaders(),
				new String(Objects.requireNonNullElse(result.getResponseBody(), new byte[0]), StandardCharsets.UTF_8));
	}

	public Reply passed() {
		assertThat(this.status).as(this.text).isEqualTo(200);
		return this;
	}

	public Reply refused(int status, String code) {
		assertThat(this.status).as(this.text).isEqualTo(status);
		assertThat(this.text).contains("\"error\":\"" + code + "\"");
		return this;
	}

	public Reply unauthorized() {
		return refused(401, "unauthorized");
	}

	public void invalidToken() {
		unauthorized().challenges("Bearer realm=\"api\", error=\"invalid_token\"");
	}

	public Reply challenges(String... challenges) {
		assertThat(this.headers.getOrEmpty("WWW-Authenticate")).containsExactly(challenges);
		return this;
	}

	public Reply says(String message) {
		assertThat(this.text).contains(message);
		return this;
	}

}
