package dev.stoma.consumer.optional;

import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import com.nimbusds.jose.util.JSONObjectUtils;
import dev.stoma.consumer.Checks;
import dev.stoma.consumer.Client;
import dev.stoma.test.TestTokens;
import reactor.netty.http.server.HttpServer;
import reactor.netty.resources.LoopResources;

import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.context.annotation.Bean;
import org.springframework.stereotype.Component;

/** A whole log-in and log-out, against a provider whose code is the nonce. */
@Component
class LoginChecks implements Checks {

	private static final TestTokens TOKENS = TestTokens.rsa();

	@Bean
	static BeanFactoryPostProcessor provider() {
		int port = HttpServer.create()
			.runOn(LoopResources.create("provider"))
			.host("127.0.0.1")
			.port(0)
			.handle((request,
					response) -> response.sendString(request.receive()
						.aggregate()
						.asString()
						.defaultIfEmpty("")
						.map((form) -> answer(request.uri(), form))))
			.bindNow()
			.port();
		return (beans) -> System.setProperty("provider.url", "http://127.0.0.1:" + port);
	}

	private static String answer(String path, String form) {
		String url = System.getProperty("provider.url");
		return switch (path) {
			case "/keys" -> TOKENS.jwks();
			case "/token" ->
				JSONObjectUtils.toJSONString(Map.of("token_type", "Bearer", "access_token", "opaque", "id_token",
						TOKENS.subject("ann")
							.issuer(url)
							.audience("web")
							.claim("nonce", find("\\bcode=([\\w-]+)", form))
							.sign()));
			default -> JSONObjectUtils.toJSONString(Map.of("issuer", url, "authorization_endpoint", url + "/authorize",
					"token_endpoint", url + "/token", "jwks_uri", url + "/keys"));
		};
	}

	@Override
	public void run(Client client) throws Exception {
		client.expect(client.get("/auth/callback?state=wrong", "accept", "text/html"), "status=400", "<h1>");
		String redirect = client.get("/account", "accept", "text/html");
		String back = client.get("/auth/callback?code=" + find("nonce=([\\w-]+)", redirect) + "&state="
				+ find("state=([\\w.-]+)", redirect), "cookie", cookies(redirect));
		client.expect(back, "status=302", "/account]");
		client.expect(client.get("/account", "cookie", cookies(back)), "status=200", "Bearer opaque", "!stoma-session");
		client.expect(client.send("POST", "/auth/logout", "", "cookie", cookies(back)), "status=200", "logoutUrl");
		client.expect(client.get("/account", "cookie", cookies(back)), "status=401");
	}

	private static String cookies(String response) {
		return find("((?:__Host-)?stoma-session[\\w.-]*=[\\w-]{43})", response);
	}

	private static String find(String regex, String text) {
		return Pattern.compile(regex)
			.matcher(text)
			.results()
			.map((match) -> match.group(1))
			.collect(Collectors.joining("; "));
	}

}
