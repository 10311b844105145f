package dev.stoma.internal.policy.auth;

import dev.stoma.policy.auth.AnyOf;
import dev.stoma.policy.auth.BasicAuth;
import dev.stoma.policy.auth.JwtAuth;
import dev.stoma.policy.auth.OAuth2;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.jws;
import static org.assertj.core.api.Assertions.assertThat;

@ExtendWith(OutputCaptureExtension.class)
class AuthLoggingTests extends GatewayFixture {

	@Test
	void riskyOptionsDrawWarnings(CapturedOutput log) {
		start(AnyOf.of(JwtAuth.create().jwksUrl("http://127.0.0.1/keys"), BasicAuth.create().user("a", "{noop}hunter2"),
				JwtAuth.create().secret(SECRET + "\n")));
		assertThat(log).contains("plain HTTP", "'issuer' and 'audience'", "plain text", "white space")
			.doesNotContain("hunter2", SECRET);
	}

	@Test
	void aProvidersFailureIsExplainedOnceWithoutItsPathOrTheToken(CapturedOutput log) {
		try (RawServer provider = new RawServer().answers(302, "")) {
			String token = jws("EdDSA", null, "", "{}");
			start(AnyOf.of(JwtAuth.create().jwksUrl(provider.url() + "/hunter2"),
					OAuth2.create().introspectionUrl(provider.url() + "/hunter2")));
			withToken(token).refused(502, "jwks_error");
			withToken(token).refused(502, "jwks_error");
			assertThat(log.getAll()).containsOnlyOnce("could not fetch its key set: the download at http://127.0.0.1:")
				.containsOnlyOnce("could not introspect a token: introspection at http://127.0.0.1:")
				.contains("failed: the status was 302")
				.doesNotContain("hunter2", token);
		}
	}

}
