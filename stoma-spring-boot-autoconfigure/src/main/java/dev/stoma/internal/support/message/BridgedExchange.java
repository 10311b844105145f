package dev.stoma.internal.support.message;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.security.Principal;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;

import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.HeaderText;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.cookie.ServerCookieDecoder;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.context.ApplicationContext;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpCookie;
import org.springframework.http.HttpMethod;
import org.springframework.http.codec.ServerCodecConfigurer;
import org.springframework.http.codec.multipart.Part;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.ServerWebExchangeDecorator;
import org.springframework.web.server.adapter.DefaultServerWebExchange;
import org.springframework.web.server.adapter.WebHttpHandlerBuilder;
import org.springframework.web.server.i18n.AcceptHeaderLocaleContextResolver;
import org.springframework.web.server.i18n.LocaleContextResolver;

/**
 * A request as the policies left it, shown to WebFlux code as an exchange. The session is
 * the real exchange's, and the response is captured instead of sent.
 */
public final class BridgedExchange extends ServerWebExchangeDecorator {

	/** The largest form that can be read and still passed on. */
	private static final long MAX_KEPT_FORM = 1 << 20;

	private final ServerWebExchange original;

	private final View view;

	private final Payload payload;

	private final Map<String, Object> attributes;

	private final CapturedResponse response;

	private final boolean passedOn;

	private BridgedExchange(ServerWebExchange original, View view, Map<String, Object> attributes,
			CapturedResponse response, boolean passedOn) {
		super(new DefaultServerWebExchange(new Request(original.getRequest(), view, attributes), response,
				(exchange) -> original.getSession(),
				bean(original, WebHttpHandlerBuilder.SERVER_CODEC_CONFIGURER_BEAN_NAME, ServerCodecConfigurer.class,
						() -> Defaults.CODECS),
				bean(original, WebHttpHandlerBuilder.LOCALE_CONTEXT_RESOLVER_BEAN_NAME, LocaleContextResolver.class,
						AcceptHeaderLocaleContextResolver::new)));
		this.original = original;
		this.view = view;
		this.payload = view.message().payload();
		this.attributes = attributes;
		this.response = response;
		this.passedOn = passedOn;
	}

	/** For a filter, whose attributes and any form it reads must outlast it. */
	public static BridgedExchange forFilter(ServerWebExchange original, View view) {
		return new BridgedExchange(original, view, original.getAttributes(), new CapturedResponse(), true);
	}

	/** For a handler, which must find no trace of an earlier attempt. */
	public static BridgedExchange forHandler(ServerWebExchange original, View view) {
		return new BridgedExchange(original, view, new ConcurrentHashMap<>(original.getAttributes()),
				new CapturedResponse(), false);
	}

	private static <T> T bean(ServerWebExchange exchange, String name, Class<T> type, Supplier<T> otherwise) {
		ApplicationContext context = exchange.getApplicationContext();
		return (context != null && context.containsBean(name)) ? context.getBean(name, type) : otherwise.get();
	}

	/**
	 * Runs WebFlux code on this exchange.
	 * @return the response once it is committed; the caller must move or abandon it
	 */
	public Mono<CapturedResponse> run(Function<ServerWebExchange, Mono<Void>> code) {
		return this.response.capture(Mono.usingWhen(Mono.just(this), code, ServerWebExchange::cleanupMultipart));
	}

	@Override
	public CapturedResponse getResponse() {
		return this.response;
	}

	@Override
	public Map<String, Object> getAttributes() {
		return this.attributes;
	}

	@Override
	public @Nullable ApplicationContext getApplicationContext() {
		return this.original.getApplicationContext();
	}

	/** The real exchange's principal, unless a policy has since named another caller. */
	@Override
	@SuppressWarnings("unchecked")
	public <T extends Principal> Mono<T> getPrincipal() {
		String caller = this.view.caller();
		if (caller == null) {
			return this.original.getPrincipal();
		}
		return (Mono<T>) this.original.getPrincipal()
			.filter((principal) -> caller.equals(principal.getName()))
			.defaultIfEmpty(() -> caller);
	}

	@Override
	public Mono<MultiValueMap<String, String>> getFormData() {
		return keeping("application/x-www-form-urlencoded", super.getFormData());
	}

	@Override
	public Mono<MultiValueMap<String, Part>> getMultipartData() {
		return keeping("multipart/", super.getMultipartData());
	}

	private <T> Mono<T> keeping(String type, Mono<T> form) {
		String sent = HeaderText.mediaType(this.view.message().headers().get(HttpHeaderNames.CONTENT_TYPE));
		return (this.passedOn && sent.startsWith(type)) ? this.payload.buffer(MAX_KEPT_FORM).then(form) : form;
	}

	/**
	 * A gateway's request.
	 *
	 * @param method the method
	 * @param origin the scheme and authority
	 * @param path the raw path within the application
	 * @param query the raw query
	 * @param message the headers and the body
	 * @param client the client's address
	 * @param caller the name of the verified caller
	 */
	public record View(String method, String origin, String path, @Nullable String query, MessageParts message,
			@Nullable InetAddress client, @Nullable String caller) {
	}

	/** Loaded only where there is no application context. */
	private static final class Defaults {

		static final ServerCodecConfigurer CODECS = ServerCodecConfigurer.create();

	}

	private static final class Request extends ServerHttpRequestDecorator {

		private final List<String> cookieLines;

		private final Flux<DataBuffer> body;

		private final Map<String, Object> attributes;

		Request(ServerHttpRequest original, View view, Map<String, Object> attributes) {
			super(edited(original, view));
			this.cookieLines = view.message().headers().getAll(HttpHeaderNames.COOKIE);
			this.body = DataBuffers.onHeap(quietOnceCancelled(view.message().payload().chunks()));
			this.attributes = attributes;
		}

		/**
		 * A reader may stop early, as the multipart parser does at the last boundary. The
		 * server then fails what is left, and Reactor would log that as an error.
		 */
		private static Flux<byte[]> quietOnceCancelled(Flux<byte[]> body) {
			return Flux.defer(() -> {
				AtomicBoolean cancelled = new AtomicBoolean();
				return body.onErrorComplete((error) -> cancelled.get()).doOnCancel(() -> cancelled.set(true));
			});
		}

		private static ServerHttpRequest edited(ServerHttpRequest original, View view) {
			URI uri = URI.create(view.origin() + original.getPath().contextPath().value() + view.path()
					+ ((view.query() != null) ? "?" + view.query() : ""));
			ServerHttpRequest.Builder builder = original.mutate()
				.method(HttpMethod.valueOf(view.method()))
				.uri(uri)
				.headers((headers) -> {
					headers.clear();
					view.message().headers().forEach((header) -> headers.add(header.getKey(), header.getValue()));
				});
			InetSocketAddress peer = original.getRemoteAddress();
			InetAddress client = view.client();
			if (client != null && (peer == null || !client.equals(peer.getAddress()))) {
				builder.remoteAddress(new InetSocketAddress(client, 0));
			}
			return builder.build();
		}

		@Override
		public MultiValueMap<String, HttpCookie> getCookies() {
			MultiValueMap<String, HttpCookie> cookies = new LinkedMultiValueMap<>();
			for (String line : this.cookieLines) {
				ServerCookieDecoder.LAX.decodeAll(line)
					.forEach((cookie) -> cookies.add(cookie.name(), new HttpCookie(cookie.name(), cookie.value())));
			}
			return cookies;
		}

		@Override
		public Flux<DataBuffer> getBody() {
			return this.body;
		}

		@Override
		public Map<String, Object> getAttributes() {
			return this.attributes;
		}

	}

}
