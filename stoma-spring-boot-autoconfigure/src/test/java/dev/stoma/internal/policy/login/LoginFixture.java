package dev.stoma.internal.policy.login;

import dev.stoma.policy.auth.OidcLogin;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.Browser;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.OpenIdProvider;
import dev.stoma.testing.Reply;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.extension.ExtendWith;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import static dev.stoma.testing.Browser.location;
import static org.assertj.core.api.Assertions.assertThat;

/** A provider, a gateway and a browser. No test may leave a token in the log. */
@ExtendWith(OutputCaptureExtension.class)
abstract class LoginFixture extends GatewayFixture {

	final OpenIdProvider provider = new OpenIdProvider(this.clock);

	Browser browser;

	@AfterEach
	void stopProvider(CapturedOutput log) {
		this.provider.close();
		assertThat(log.getAll()).doesNotContain(OpenIdProvider.CLIENT_SECRET)
			.doesNotContain("Operator called default onErrorDropped");
		this.provider.issued.forEach((token) -> assertThat(log.getAll()).doesNotContain(token));
	}

	OidcLogin login() {
		return OidcLogin.of(this.provider.url(), OpenIdProvider.CLIENT_ID).clientSecret(OpenIdProvider.CLIENT_SECRET);
	}

	/**
	 * Configuration in which {@code LOGIN} stands for the options that every log-in
	 * needs.
	 */
	TestGateway.Builder yaml(String yaml) {
		return TestGateway.builder()
			.yaml("stoma.edition: 2")
			.yaml(expand(yaml))
			.property("ISSUER", this.provider.url())
			.property("CLIENT_SECRET", OpenIdProvider.CLIENT_SECRET)
			.property("JWT_SECRET", Signing.SECRET);
	}

	static String expand(String yaml) {
		return yaml.replace("LOGIN",
				"type: oidc-login, issuer-uri: \"${ISSUER}\", client-id: web, client-secret: \"${CLIENT_SECRET}\"");
	}

	@Override
	public void start(TestGateway.Builder builder) {
		super.start(builder);
		this.browser = new Browser(this.gateway);
	}

	/** Logs the browser in as Ann, and returns the callback's reply. */
	Reply logIn() {
		return this.browser.logIn(this.provider, "/auth/login", "ann", "ann-1");
	}

	Browser loggedIn(String user, String providerSession) {
		Browser other = new Browser(this.gateway);
		location(other.logIn(this.provider, "/auth/login", user, providerSession));
		return other;
	}

	/** Begins a log-in from a page, and returns the address of its callback. */
	String callbackFrom(String page) {
		return this.provider.authorize(location(this.browser.open(page)), "ann", "ann-1");
	}

	/** Asserts an error page that leads nowhere by itself, and leaves no session. */
	void assertErrorPage(Reply reply, int status, String text) {
		assertThat(reply.status()).as(reply.text()).isEqualTo(status);
		assertThat(reply.headers().getFirst("Content-Type")).startsWith("text/html");
		assertThat(reply.headers().getFirst("Location")).isNull();
		assertThat(reply.headers().getOrEmpty("Set-Cookie")).noneMatch((line) -> line.startsWith("stoma-session="));
		reply.says(text).says("/auth/login");
		this.provider.issued.forEach((token) -> assertThat(reply.text()).doesNotContain(token));
	}

}
