package dev.stoma.actuate;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

import dev.stoma.GatewayException;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.IpRanges;
import dev.stoma.internal.support.http.RequestTargets;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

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
import org.springframework.web.util.UriComponentsBuilder;

/**
 * A request to explain, which no client sent and no one answers.
 */
final class TrialRequest implements ServerHttpRequest {

	private final HttpMethod method;

	private final URI uri;

	private final String basePath;

	private final HttpHeaders headers;

	private final InetSocketAddress peer;

	private final Map<String, Object> attributes = new HashMap<>();

	private TrialRequest(HttpMethod method, URI uri, String basePath, HttpHeaders headers, InetAddress peer) {
		this.method = method;
		this.uri = uri;
		this.basePath = basePath;
		this.headers = headers;
		this.peer = new InetSocketAddress(peer, 0);
	}

	/**
	 * Reads the endpoint's parameters.
	 * @param basePath the application's, which {@code path} may leave out
	 * @param header one {@code Name:value}, or a list of them
	 * @throws GatewayException if one is wrong
	 */
	static ServerWebExchange of(String basePath, @Nullable String method, @Nullable String path, @Nullable String host,
			@Nullable String ip, @Nullable Object header) {
		String verb = orElse(method, "GET").toUpperCase(Locale.ROOT);
		require(HeaderText.isToken(verb), "'method' must be one word, such as GET");
		String target = orElse(path, "");
		require(target.startsWith("/"), "'path' must start with a slash, as in path=/users/7");
		InetAddress peer = IpRanges.address(orElse(ip, "127.0.0.1"));
		require(peer != null, "'ip' must be an IP address");
		HttpHeaders headers = headers(
				(header instanceof Collection<?> many) ? many : (header != null) ? List.of(header) : List.of());
		String authority = orElse(host, orElse(headers.getFirst("Host"), "localhost"));
		require(authority.matches("([\\w.-]+|\\[[\\p{XDigit}:.]+])(:\\d{1,5})?"),
				"'host' must be a host, with or without a port");
		headers.set("Host", authority);
		String encoded = RequestTargets.encodeIllegal(target, StandardCharsets.UTF_8);
		boolean hasBase = (encoded.split("\\?", 2)[0] + "/").startsWith(basePath + "/");
		URI uri = URI.create("http://localhost" + (hasBase ? "" : basePath) + encoded);
		return new DefaultServerWebExchange(
				new TrialRequest(HttpMethod.valueOf(verb), uri, basePath, headers, Objects.requireNonNull(peer)),
				new NoResponse(), new DefaultWebSessionManager(), ServerCodecConfigurer.create(),
				new AcceptHeaderLocaleContextResolver());
	}

	private static HttpHeaders headers(Collection<?> lines) {
		HttpHeaders headers = new HttpHeaders();
		for (Object line : lines) {
			if (line.toString().isBlank()) {
				continue;
			}
			String[] parts = line.toString().split(":", 2);
			String name = parts[0].trim();
			require(parts.length == 2 && HeaderText.isToken(name), "Each 'header' must be Name:value");
			require(!name.equalsIgnoreCase("content-length") || parts[1].trim().matches("\\d{1,18}"),
					"Content-Length must be a number");
			// As received: one character for each byte.
			headers.add(name,
					new String(parts[1].trim().getBytes(StandardCharsets.UTF_8), StandardCharsets.ISO_8859_1));
		}
		return headers;
	}

	private static String orElse(@Nullable String text, String otherwise) {
		return (text != null && !text.isBlank()) ? text.trim() : otherwise;
	}

	static void require(boolean ok, String problem) {
		if (!ok) {
			throw new GatewayException(400, "invalid_parameter", problem);
		}
	}

	@Override
	public String getId() {
		return "explain";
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
	public InetSocketAddress getRemoteAddress() {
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
			throw new IllegalStateException("A request that is only explained has no response");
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
