package dev.stoma.internal.server;

import java.io.ByteArrayInputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;

import dev.stoma.testing.RawConnection;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class H2cOfferTests extends ServerFixture {

	private String send(HttpClient client, HttpRequest.BodyPublisher body) throws Exception {
		HttpResponse<String> response = client.send(
				HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port() + "/a")).POST(body).build(),
				HttpResponse.BodyHandlers.ofString());
		assertThat(this.upstream.last().names()).doesNotContain("upgrade", "http2-settings");
		return response.statusCode() + " " + response.version() + " " + this.upstream.last().body.length;
	}

	@Test
	void offerWithABodyIsIgnoredAndOneWithoutIsTaken() throws Exception {
		start("server.http2.enabled: true");
		HttpClient client = HttpClient.newHttpClient();
		assertThat(send(client, HttpRequest.BodyPublishers.ofString("x".repeat(100_000))))
			.isEqualTo("200 HTTP_1_1 100000");
		assertThat(send(client, HttpRequest.BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(new byte[3]))))
			.isEqualTo("200 HTTP_1_1 3");
		assertThat(send(client, HttpRequest.BodyPublishers.noBody())).isEqualTo("200 HTTP_2 0");
		assertThat(send(client, HttpRequest.BodyPublishers.ofString("abc"))).isEqualTo("200 HTTP_2 3");
	}

	@Test
	void offerWithinBootsLimitIsTaken() throws Exception {
		start("server: {http2.enabled: true, netty.h2c-max-content-length: 1KB}");
		assertThat(send(HttpClient.newHttpClient(), HttpRequest.BodyPublishers.ofString("abc")))
			.isEqualTo("200 HTTP_2 3");
		assertThat(send(HttpClient.newHttpClient(), HttpRequest.BodyPublishers.ofString("x".repeat(1025))))
			.isEqualTo("200 HTTP_1_1 1025");
	}

	@Test
	void otherOffersWithABodyAreServedToo() throws Exception {
		start("server.http2.enabled: true");
		try (RawConnection client = connect()) {
			assertThat(client.request("POST", "/a", "abc", "Connection: Upgrade", "Upgrade: TLS/1.2").status())
				.isEqualTo(200);
			assertThat(this.upstream.last().text()).isEqualTo("abc");
		}
	}

}
