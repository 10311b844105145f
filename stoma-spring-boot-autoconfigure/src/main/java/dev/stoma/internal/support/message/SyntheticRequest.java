package dev.stoma.internal.support.message;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.HashMap;
import java.util.Map;

import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.env.Environment;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.http.HttpCookie;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.codec.ServerCodecConfigurer;
import org.springframework.http.server.RequestPath;
import org.springframework.http.server.reactive.AbstractServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.adapter.DefaultServerWebExchange;
import org.springframework.web.server.i18n.AcceptHeaderLocaleContextResolver;
import org.springframework.web.server.session.DefaultWebSessionManager;
import org.springframework.web.server.session.WebSessionManager;
import org.springframework.web.util.UriComponentsBuilder;

/**
 * A request with no connection and no body, which no one answers: one to explain, or one
 * to record after its refusal.
 */
public final class SyntheticRequest implements ServerHttpRequest {

	private static final ServerCodecConfigurer CODECS = ServerCodecConfigurer.create();

	private static final WebSessionManager SESSIONS = new DefaultWebSessionManager();

	private final HttpMethod method;

	private final URI uri;

	private final String basePath;

	private final HttpHeaders headers;

	private final @Nullable InetSocketAddress peer;

	private final Map<String, Object> attributes = new HashMap<>();

	public SyntheticRequest(HttpMethod method, URI uri, String basePath, HttpHeaders headers,
			@Nullable InetAddress peer) {
		this.method = method;
		this.uri = uri;
		this.basePath = basePath;
		this.headers = headers;
		this.peer = (peer != null) ? new InetSocketAddress(peer, 0) : null;
	}

	/** The application's {@code spring.webflux.base-path}, as WebFlux applies it. */
	public static String basePath(Environment environment) {
		String stated = environment.getProperty("spring.webflux.base-path", "").strip().replaceAll("^/|/$", "");
		return stated.isEmpty() ? "" : "/" + stated;
	}

	public ServerWebExchange toExchange() {
		return new DefaultServerWebExchange(this, new NoResponse(), SESSIONS, CODECS,
				new AcceptHeaderLocaleContextResolver());
	}

	@Override
	public String getId() {
		return "synthetic";
	}

	@Override
	public HttpMethod getMethod() {
		return this.method;
	}

	@Override
	public URI getURI() {
		return this.uri;
	}

	@Override
	public RequestPath getPath() {
		return RequestPath.parse(this.uri, this.basePath);
	}

	@Override
	public MultiValueMap<String, String> getQueryParams() {
		return UriComponentsBuilder.fromUri(this.uri).build().getQueryParams();
	}

	@Override
	public MultiValueMap<String, HttpCookie> getCookies() {
		return new LinkedMultiValueMap<>();
	}

	@Override
	public HttpHeaders getHeaders() {
		return this.headers;
	}

	@Override
	public @Nullable InetSocketAddress getRemoteAddress() {
		return this.peer;
	}

	@Override
	public Map<String, Object> getAttributes() {
		return this.attributes;
	}

	@Override
	public Flux<DataBuffer> getBody() {
		return Flux.empty();
	}

	private static final class NoResponse extends AbstractServerHttpResponse {

		NoResponse() {
			super(DefaultDataBufferFactory.sharedInstance);
		}

		@Override
		@SuppressWarnings("TypeParameterUnusedInFormals")
		public <T> T getNativeResponse() {
			throw new IllegalStateException("This request has no response");
		}

		@Override
		protected Mono<Void> writeWithInternal(Publisher<? extends DataBuffer> body) {
			return Mono.empty();
		}

		@Override
		protected Mono<Void> writeAndFlushWithInternal(Publisher<? extends Publisher<? extends DataBuffer>> body) {
			return Mono.empty();
		}

		@Override
		protected void applyStatusCode() {
		}

		@Override
		protected void applyHeaders() {
		}

		@Override
		protected void applyCookies() {
		}

	}

}
