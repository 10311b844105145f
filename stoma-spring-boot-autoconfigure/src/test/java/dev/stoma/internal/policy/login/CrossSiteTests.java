package dev.stoma.internal.policy.login;

import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;

import dev.stoma.Route;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.Browser;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.Reply;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

import static org.assertj.core.api.Assertions.assertThat;

class CrossSiteTests extends LoginFixture {

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			200 | POST   | Sec-Fetch-Site: same-origin & Origin: http://localhost
			200 | POST   | Sec-Fetch-Site: same-origin & Origin: null
			200 | POST   | Sec-Fetch-Site: none
			200 | POST   | Origin: http://localhost
			200 | POST   | Origin: http://localhost & Host: localhost:80
			200 | POST   | User-Agent: curl
			200 | GET    | Sec-Fetch-Site: cross-site & Origin: https://other.test
			200 | PUT    | Sec-Fetch-Site: cross-site & Origin: https://admin.shop.test
			403 | POST   | Sec-Fetch-Site: cross-site
			403 | DELETE | Sec-Fetch-Site: same-site & Origin: http://blog.localhost
			403 | POST   | Sec-Fetch-Site: cross-site & Origin: http://localhost
			403 | PATCH  | Origin: https://other.test
			403 | POST   | Origin: null
			403 | POST   | Origin: http://localhost:81
			403 | POST   | Origin: https://localhost
			403 | POST   | Origin: https://admin.shop.test.other.test
			403 | POST   | Origin: https://admin.shop.test & Origin: https://other.test
			403 | POST   | Sec-Fetch-Site: cross-site & X-HTTP-Method-Override: GET
			403 | GET    | Origin: https://other.test & Connection: upgrade & Upgrade: websocket
			""")
	void writeFromAnotherSiteIsRefused(int status, String method, String headers) {
		start(yaml("stoma.policies: [{LOGIN, allowed-origins: ['https://*.shop.test']}, override-method]"));
		logIn();
		Reply reply = this.browser.send(method, "/pay", null, headers.split(" & "));
		assertThat(reply.status()).as(reply.text()).isEqualTo(status);
		assertThat(this.gateway.upstream().requests()).hasSize((status == 200) ? 1 : 0);
	}

	@Test
	void anotherSiteCannotLogTheUserOut() {
		start(login());
		logIn();
		this.browser.send("POST", "/auth/logout", "", "Sec-Fetch-Site: same-site").refused(403, "forbidden");
		Reply withoutCookie = post("/auth/logout", "", "Sec-Fetch-Site: cross-site").refused(403, "forbidden");
		assertThat(withoutCookie.headers().getOrEmpty("Set-Cookie")).isEmpty();
		post("/pay", "", "Sec-Fetch-Site: cross-site").refused(403, "forbidden");
		this.browser.fetch("/").passed();
	}

	@Test
	void webSocketOpensOnlyFromThisOriginAndCarriesTheToken() {
		CompletableFuture<String> seen = new CompletableFuture<>();
		DisposableServer upstream = HttpServer.create().host("127.0.0.1").port(0).handle((request, response) -> {
			seen.complete(request.requestHeaders().get("authorization") + " " + request.requestHeaders().get("cookie"));
			return response.sendWebsocket((in, out) -> in.receive().then());
		}).bindNow();
		try (LiveGateway live = LiveGateway.of(TestGateway.builder()
			.clock(this.clock)
			.routes(Route.path("/**").policy(login()).to("http://127.0.0.1:" + upstream.port())))) {
			Browser user = new Browser(live.kit());
			user.logIn(this.provider, "/", "ann", "ann-1");
			BiFunction<String, String, Integer> handshake = (origin, cookies) -> live
				.get("/socket", "Host: shop.test", "Connection: Upgrade", "Upgrade: websocket",
						"Sec-WebSocket-Version: 13", "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==", "Origin: " + origin,
						"Cookie: " + cookies)
				.status();
			assertThat(handshake.apply("http://other.test", user.cookieHeader())).isEqualTo(403);
			assertThat(handshake.apply("http://shop.test", "a=b")).isEqualTo(401);
			assertThat(seen).isNotDone();
			assertThat(handshake.apply("http://shop.test", user.cookieHeader())).isEqualTo(101);
			assertThat(seen).isCompletedWithValue("Bearer " + this.provider.accessToken + " null");
		}
		finally {
			upstream.disposeNow();
		}
	}

}
