package dev.stoma.consumer;

import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.net.http.WebSocket;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;

import javax.net.SocketFactory;
import javax.net.ssl.SSLContext;

/** Talks to the gateway with the JDK alone, and notes what was not as expected. */
public final class Client {

	private static final Duration PATIENCE = Duration.ofSeconds(30);

	private final List<String> failures = new ArrayList<>();

	private final URI base;

	private final HttpClient http;

	private int checks;

	Client(URI base, HttpClient.Version version, SSLContext tls) {
		this.base = base;
		this.http = HttpClient.newBuilder().version(version).sslContext(tls).build();
	}

	/** Returns the version, status, headers and body as one text. */
	public String send(String method, String target, String body, String... headers) throws Exception {
		HttpRequest.Builder request = HttpRequest.newBuilder(this.base.resolve(target)).timeout(PATIENCE);
		if (body.isEmpty()) {
			request.method(method, BodyPublishers.noBody());
		}
		else {
			request.method(method, BodyPublishers.ofString(body)).header("content-type", "application/json");
		}
		for (int i = 0; i < headers.length; i += 2) {
			request.setHeader(headers[i], headers[i + 1]);
		}
		HttpResponse<String> response = this.http.send(request.build(), BodyHandlers.ofString());
		return "%s %s: %s status=%d %s %s".formatted(method, target, response.version(), response.statusCode(),
				response.headers().map(), response.body());
	}

	public String post(String target, String contentType, String body) throws Exception {
		return send("POST", target, body, "content-type", contentType);
	}

	public String get(String target, String... headers) throws Exception {
		return send("GET", target, "", headers);
	}

	/** Sends a target that {@link URI} would refuse. */
	String raw(String target) throws IOException {
		SocketFactory sockets = this.base.getScheme().equals("https") ? this.http.sslContext().getSocketFactory()
				: SocketFactory.getDefault();
		try (Socket socket = sockets.createSocket(this.base.getHost(), this.base.getPort())) {
			socket.setSoTimeout((int) PATIENCE.toMillis());
			socket.getOutputStream()
				.write(("GET " + target + " HTTP/1.1\r\nHost: shop\r\nConnection: close\r\n\r\n")
					.getBytes(StandardCharsets.US_ASCII));
			return new String(socket.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
		}
	}

	/** Sends one WebSocket message and returns the reply. */
	String converse(String target, String message) throws Exception {
		CompletableFuture<String> reply = new CompletableFuture<>();
		URI address = URI.create(this.base.toString().replaceFirst("http", "ws") + target);
		WebSocket socket = this.http.newWebSocketBuilder().buildAsync(address, new WebSocket.Listener() {
			@Override
			public CompletionStage<?> onText(WebSocket from, CharSequence text, boolean last) {
				reply.complete(text.toString());
				return null;
			}
		}).get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
		try {
			socket.sendText(message, true);
			return reply.get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
		}
		finally {
			socket.abort();
		}
	}

	/** Notes a failure for each part that the text lacks or, after a "!", has. */
	public void expect(String text, String... parts) {
		this.checks++;
		for (String part : parts) {
			if (part.startsWith("!") ? text.contains(part.substring(1)) : !text.contains(part)) {
				this.failures.add("Expected " + part + " in " + text.substring(0, Math.min(text.length(), 2000)));
			}
		}
	}

	HttpClient.Version version() {
		return this.http.version();
	}

	List<String> failures() {
		return this.failures;
	}

	int checks() {
		return this.checks;
	}

}
