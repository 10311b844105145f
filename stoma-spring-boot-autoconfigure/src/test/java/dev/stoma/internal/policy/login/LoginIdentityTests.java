package dev.stoma.internal.policy.login;

import java.util.List;
import java.util.Map;

import dev.stoma.policy.auth.UpstreamToken;
import dev.stoma.testing.OpenIdProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.test.system.CapturedOutput;

import static dev.stoma.testing.Browser.location;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;

/** Who the user is taken for, and which token stands for them. */
class LoginIdentityTests extends LoginFixture {

	@Test
	void rolesOfAVeryLargeAccessTokenCount() {
		this.provider.accessClaims = (claims) -> claims
			.putAll(Map.of("roles", List.of("banned"), "groups", "g".repeat(19_000)));
		start(login());
		logIn();
		this.browser.fetch("/").passed();
		assertThat(caller().roles()).containsExactly("banned");
	}

	@Test
	void userWithoutTheNameClaimIsNotLoggedIn(CapturedOutput log) {
		start(login().nameClaim("preferred_username"));
		assertErrorPage(logIn(), 502, "provider_error");
		assertThat(log).contains("neither token has the claim 'preferred_username'");
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void theSessionsTokenIsExchangedAndNeverTheClientsOwn(boolean forwardToken) {
		start(login().forwardToken(forwardToken),
				UpstreamToken.of(OpenIdProvider.CLIENT_ID)
					.clientSecret(OpenIdProvider.CLIENT_SECRET)
					.issuerUri(this.provider.url())
					.grant(UpstreamToken.Grant.TOKEN_EXCHANGE));
		logIn();
		String ofSession = this.provider.accessToken;
		this.browser.fetch("GET", "/", "Authorization: Bearer junk").passed();
		assertThat(this.provider.grants).hasSize(2)
			.last()
			.extracting((grant) -> grant.get("subject_token"))
			.isEqualTo(ofSession);
	}

	@Test
	void pageThatAsksForOneLogInAfterAnotherIsStopped() {
		start(login());
		for (int i = 0; i < 3; i++) {
			location(logIn());
		}
		assertErrorPage(this.browser.open("/auth/login"), 500, "login_loop");
		location(logIn());
	}

	@Test
	void providersErrorIsLoggedWithoutItsDescription(CapturedOutput log) {
		start(login());
		String callback = callbackFrom("/").replaceFirst("code=[^&]*",
				"error=invalid_scope&error_description=AADSTS650053%3A+private");
		assertErrorPage(this.browser.open(callback), 400, "invalid_scope");
		assertThat(log).contains("invalid_scope (AADSTS650053)").doesNotContain(": private");
	}

	@Test
	void severalTenantsAreRefusedAtStartUp() {
		assertThatRuntimeException().isThrownBy(() -> start(login().issuer("https://id.test/{tenantid}/v2.0")))
			.withMessageContaining("Only jwt-auth takes several tenants");
	}

}
