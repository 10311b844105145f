package dev.stoma.internal.upstream;

import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.http.SetCookies;
import dev.stoma.internal.support.message.DataBuffers;
import dev.stoma.internal.support.message.MessageParts;
import reactor.core.publisher.Flux;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpRequest;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.ResponseCookie;
import org.springframework.util.MultiValueMap;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.ExchangeStrategies;
import org.springframework.web.reactive.function.client.support.ClientResponseWrapper;

/**
 * An upstream's response as filters see it. It knows, through any {@link #mutate()},
 * whether the body is still the upstream's, which then keeps its length, trailers and
 * buffers.
 */
final class FilterResponse extends ClientResponseWrapper {

	private final Source source;

	private final boolean bodyKept;

	private FilterResponse(ClientResponse delegate, Source source, boolean bodyKept) {
		super(delegate);
		this.source = source;
		this.bodyKept = bodyKept;
	}

	static FilterResponse of(GatewayResponse response, ClientRequest request, ExchangeStrategies strategies) {
		MessageParts parts = MessageParts.of(response);
		HeaderSnapshot headers = new HeaderSnapshot(parts.headers());
		IdentityHashMap<ResponseCookie, String> cookies = new IdentityHashMap<>();
		ClientResponse.Builder builder = ClientResponse.create(HttpStatusCode.valueOf(response.status()), strategies)
			.headers(headers::copyTo)
			.body((none) -> DataBuffers.onHeap(parts.payload().chunks()))
			.request(new SentRequest(request));
		for (String line : response.headers(HttpHeaders.SET_COOKIE)) {
			ResponseCookie cookie = SetCookies.parse(line);
			if (cookie != null) {
				cookies.put(cookie, line);
				builder.cookies((all) -> all.add(cookie.getName(), cookie));
			}
		}
		return new FilterResponse(builder.build(), new Source(response, headers, cookies), true);
	}

	Source source() {
		return this.source;
	}

	boolean isBodyKept() {
		return this.bodyKept;
	}

	@Override
	public ClientResponse.Builder mutate() {
		return new Mutation(response().mutate());
	}

	/**
	 * What the upstream sent.
	 *
	 * @param response the response, which holds the connection
	 * @param headers its headers, as filters got them
	 * @param cookies the {@code Set-Cookie} line of each cookie that filters got
	 */
	record Source(GatewayResponse response, HeaderSnapshot headers, IdentityHashMap<ResponseCookie, String> cookies) {
	}

	private record SentRequest(ClientRequest request) implements HttpRequest {

		@Override
		public HttpMethod getMethod() {
			return this.request.method();
		}

		@Override
		public URI getURI() {
			return this.request.url();
		}

		@Override
		public Map<String, Object> getAttributes() {
			return this.request.attributes();
		}

		@Override
		public HttpHeaders getHeaders() {
			return this.request.headers();
		}

	}

	private final class Mutation implements ClientResponse.Builder {

		private final ClientResponse.Builder builder;

		private boolean keepsBody = FilterResponse.this.bodyKept;

		Mutation(ClientResponse.Builder builder) {
			this.builder = builder;
		}

		@Override
		public ClientResponse.Builder statusCode(HttpStatusCode status) {
			this.builder.statusCode(status);
			return this;
		}

		@Override
		public ClientResponse.Builder rawStatusCode(int status) {
			this.builder.rawStatusCode(status);
			return this;
		}

		@Override
		public ClientResponse.Builder header(String name, String... values) {
			this.builder.header(name, values);
			return this;
		}

		@Override
		public ClientResponse.Builder headers(Consumer<HttpHeaders> edit) {
			this.builder.headers(edit);
			return this;
		}

		@Override
		public ClientResponse.Builder cookie(String name, String... values) {
			this.builder.cookie(name, values);
			return this;
		}

		@Override
		public ClientResponse.Builder cookies(Consumer<MultiValueMap<String, ResponseCookie>> edit) {
			this.builder.cookies(edit);
			return this;
		}

		@Override
		public ClientResponse.Builder request(HttpRequest request) {
			this.builder.request(request);
			return this;
		}

		@Override
		public ClientResponse.Builder body(Function<Flux<DataBuffer>, Flux<DataBuffer>> transformer) {
			this.keepsBody = false;
			this.builder.body(transformer);
			return this;
		}

		/**
		 * Spring's builder would drain the old body, which the new one may be made from.
		 */
		@Override
		public ClientResponse.Builder body(Flux<DataBuffer> body) {
			return body((old) -> body);
		}

		@Override
		public ClientResponse.Builder body(String body) {
			return body(DataBuffers.onHeap(Flux.just(body).map((text) -> text.getBytes(StandardCharsets.UTF_8))));
		}

		@Override
		public ClientResponse build() {
			return new FilterResponse(this.builder.build(), FilterResponse.this.source, this.keepsBody);
		}

	}

}
