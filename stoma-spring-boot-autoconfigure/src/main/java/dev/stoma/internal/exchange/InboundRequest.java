package dev.stoma.internal.exchange;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.List;
import java.util.Objects;
import java.util.Set;

import dev.stoma.GatewayException;
import dev.stoma.internal.hooks.InterimResponses;
import dev.stoma.internal.hooks.SpringInternals;
import dev.stoma.internal.hooks.TrailerCapture;
import dev.stoma.internal.server.ClientConnection;
import dev.stoma.internal.server.UploadRate;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.channel.Channels;
import dev.stoma.internal.support.channel.Http2Windows;
import dev.stoma.internal.support.http.Grpc;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.support.http.Upgrades;
import dev.stoma.internal.support.message.DataBuffers;
import dev.stoma.internal.support.message.NativeRequests;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.util.NetUtil;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.Connection;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.server.HttpServerResponse;

import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.server.ServerWebExchange;

/**
 * The client's request as the server hands it over. It prefers Reactor Netty's own
 * objects, which are cheaper to read and unaltered by Boot's forwarded header support.
 */
public final class InboundRequest {

	private static final Set<String> USUALLY_BODYLESS = Set.of("GET", "HEAD", "DELETE", "OPTIONS", "TRACE");

	private final ServerWebExchange exchange;

	private final @Nullable HttpServerRequest netty;

	private final @Nullable Channel channel;

	private final @Nullable RecordedBody recorded;

	private final boolean plain;

	private @Nullable UploadRate uploadRate;

	private final HttpHeaders headers;

	private final String path;

	/**
	 * Set for a request that did not come over the wire, whose base path cannot be read
	 * from there.
	 */
	private @Nullable String inheritedBasePath;

	private volatile boolean bodyArrived;

	public InboundRequest(ServerWebExchange exchange) {
		ServerHttpRequest request = exchange.getRequest();
		HttpServerRequest netty = (NativeRequests.of(request) instanceof HttpServerRequest found) ? found : null;
		this.exchange = exchange;
		this.netty = netty;
		// Read now: after the exchange, Reactor Netty's channel has no event loop.
		this.channel = (netty instanceof Connection connection) ? connection.channel() : null;
		this.recorded = RecordedBody.of(netty);
		ServerHttpRequest unwrapped = (this.recorded != null) ? this.recorded.unwrap(request) : request;
		this.plain = netty != null && SpringInternals.isUndecorated(unwrapped) && netty.forwardedPrefix() == null;
		this.headers = (netty != null && this.plain) ? netty.requestHeaders() : copyHeaders(request);
		String raw = this.plain ? request.getURI().getRawPath() : request.getPath().pathWithinApplication().value();
		this.path = raw.isEmpty() ? "/" : raw;
	}

	private static HttpHeaders copyHeaders(ServerHttpRequest request) {
		HttpHeaders copy = new DefaultHttpHeaders();
		request.getHeaders().forEach((name, values) -> copy.set(name, values.stream().map(HeaderText::clean).toList()));
		return copy;
	}

	/** The request that follows a redirect of this one. */
	public InboundRequest followedBy(ServerWebExchange redirected) {
		InboundRequest next = new InboundRequest(redirected);
		next.inheritedBasePath = basePath();
		return next;
	}

	public ServerWebExchange exchange() {
		return this.exchange;
	}

	public String method() {
		return this.exchange.getRequest().getMethod().name();
	}

	/** The client's HTTP version as {@code Via} gives it, such as {@code 1.1}. */
	String version() {
		return (this.netty != null) ? this.netty.version().text().substring("HTTP/".length()) : "1.1";
	}

	public String path() {
		return this.path;
	}

	/** What the application's base path took from the front of the path. */
	String basePath() {
		if (this.inheritedBasePath != null) {
			return this.inheritedBasePath;
		}
		if (this.plain) {
			return "";
		}
		String context = this.exchange.getRequest().getPath().contextPath().value();
		if (context.isEmpty() || this.netty == null || !hasBootAppliedPrefix(this.netty)) {
			return context;
		}
		// Only what the client's target had before the path is the application's own.
		String sent = this.netty.uri().split("\\?", 2)[0];
		String within = this.exchange.getRequest().getPath().pathWithinApplication().value();
		int start = RequestTargets.pathStart(sent);
		int end = sent.length() - within.length();
		String base = (start <= end && sent.endsWith(within)) ? sent.substring(start, end) : "";
		return context.endsWith(base) ? base : "";
	}

	/**
	 * Whether {@code server.forward-headers-strategy} has put {@code X-Forwarded-Prefix}
	 * in the context path, which it does whoever sent the header.
	 */
	private boolean hasBootAppliedPrefix(HttpServerRequest netty) {
		return netty.forwardedPrefix() != null || (netty.requestHeaders().contains(ClientOrigin.PREFIX)
				&& !this.headers.contains(ClientOrigin.PREFIX));
	}

	public @Nullable String query() {
		return this.exchange.getRequest().getURI().getRawQuery();
	}

	/** The headers as earlier filters left them. Not to be changed. */
	public HttpHeaders headers() {
		return this.headers;
	}

	/** The headers as they arrived. Not to be changed. */
	HttpHeaders wireHeaders() {
		return (this.netty != null) ? this.netty.requestHeaders() : this.headers;
	}

	@Nullable InetAddress peer() {
		ClientConnection connection = ClientConnection.of(this.channel);
		InetSocketAddress proxied = (connection != null) ? connection.proxiedClient() : null;
		if (proxied != null) {
			return proxied.getAddress();
		}
		SocketAddress address = (this.netty != null) ? this.netty.connectionRemoteAddress()
				: this.exchange.getRequest().getRemoteAddress();
		return (address instanceof InetSocketAddress socket) ? socket.getAddress() : null;
	}

	String scheme() {
		String scheme = (this.netty != null) ? this.netty.connectionScheme()
				: this.exchange.getRequest().getURI().getScheme();
		return "https".equals(scheme) ? "https" : "http";
	}

	String authority() {
		String host = wireHeaders().get(HttpHeaderNames.HOST);
		if (host != null && !host.isEmpty()) {
			return host;
		}
		if (this.netty != null && this.netty.connectionHostAddress() instanceof InetSocketAddress local) {
			return NetUtil.toSocketAddressString(local);
		}
		return Objects.requireNonNullElse(this.exchange.getRequest().getURI().getRawAuthority(), "localhost");
	}

	/** The client's connection, if the server is Reactor Netty. */
	public @Nullable Channel channel() {
		return this.channel;
	}

	/**
	 * Whether the target is a whole URL, whose host is missing or has not become the
	 * {@code Host}.
	 */
	boolean hasOtherHostInTarget() {
		String authority = (this.netty != null) ? RequestTargets.authority(this.netty.uri()) : null;
		return authority != null && !authority.equalsIgnoreCase(authority());
	}

	/**
	 * Whether the target is a path: that of {@code CONNECT} or {@code OPTIONS *} is not.
	 */
	public boolean hasPath() {
		return !method().equalsIgnoreCase("CONNECT") && (this.netty == null || !this.netty.uri().equals("*"));
	}

	/** Whether {@code Transfer-Encoding} is anything other than {@code chunked}. */
	public boolean hasUnknownTransferCoding() {
		return this.headers.contains(HttpHeaderNames.TRANSFER_ENCODING)
				&& !HeaderText.tokens(this.headers.getAll(HttpHeaderNames.TRANSFER_ENCODING))
					.equals(List.of("chunked"));
	}

	/**
	 * Whether {@code Content-Length: 0} is the server's: it adds one to any upgrade if
	 * h2c is on.
	 */
	boolean hasInventedLength() {
		return this.netty != null && this.headers.contains(HttpHeaderNames.CONTENT_LENGTH, "0", false)
				&& USUALLY_BODYLESS.contains(method())
				&& (this.headers.contains(HttpHeaderNames.UPGRADE) || this.netty.version().majorVersion() == 2);
	}

	/** The protocols to which the client offers to switch. WebSocket needs a GET. */
	public List<String> offeredUpgrades() {
		if (!this.headers.contains(HttpHeaderNames.UPGRADE)
				|| !this.headers.containsValue(HttpHeaderNames.CONNECTION, HttpHeaderValues.UPGRADE, true)
				|| (this.netty != null && !this.netty.protocol().equals("HTTP/1.1"))) {
			return List.of();
		}
		return Upgrades.in(this.headers)
			.stream()
			.filter((protocol) -> method().equals("GET") || !protocol.equalsIgnoreCase(Upgrades.WEBSOCKET))
			.toList();
	}

	public boolean isBodyless() {
		return declaredLength() == 0;
	}

	long declaredLength() {
		if (this.headers.contains(HttpHeaderNames.TRANSFER_ENCODING)) {
			return Payload.UNKNOWN_LENGTH;
		}
		String length = this.headers.get(HttpHeaderNames.CONTENT_LENGTH);
		if (length != null) {
			return Long.parseLong(length.trim());
		}
		boolean bodyless = (this.netty != null)
				? !wireHeaders().contains(HttpHeaderNames.TRANSFER_ENCODING)
						&& !wireHeaders().contains(HttpHeaderNames.CONTENT_LENGTH)
				: USUALLY_BODYLESS.contains(method());
		return bodyless ? 0 : Payload.UNKNOWN_LENGTH;
	}

	/** Some of these, such as nginx 1.22, take a 103 for the final response. */
	public boolean isFromHttp1Proxy() {
		return !(this.channel instanceof Http2StreamChannel) && wireHeaders().names()
			.stream()
			.anyMatch((name) -> ClientOrigin.isForwardingHeader(name) || name.equalsIgnoreCase("via"));
	}

	/** Whether the client has sent all of its request, and is still connected. */
	public boolean isAwaitingResponse() {
		return this.channel != null && this.channel.isActive() && (this.bodyArrived || declaredLength() == 0);
	}

	/** Sends a 1xx response, unless it is too late or the client speaks HTTP/1.0. */
	void sendInterim(int status, HttpHeaders headers) {
		Channel client = this.channel;
		if (client != null && this.netty instanceof HttpServerResponse response
				&& !response.version().equals(HttpVersion.HTTP_1_0)) {
			Channels.onLoop(client.eventLoop(), () -> {
				if (!response.hasSentHeaders() && client.isWritable()) {
					InterimResponses.write(client, status, headers);
				}
			});
		}
	}

	@Nullable TrailerCapture trailerCapture() {
		return (this.netty instanceof Connection connection) ? TrailerCapture.of(connection) : null;
	}

	/** Called once, if there is a body. */
	Flux<ByteBuf> body() {
		if (this.channel != null) {
			Http2Windows.expectUpload(this.channel);
		}
		Flux<ByteBuf> body = (this.netty != null && this.plain && this.recorded == null) ? this.netty.receive().retain()
				: this.exchange.getRequest().getBody().map(DataBuffers::toByteBuf);
		if (this.recorded != null) {
			body = body.doFirst(this.recorded::handOver);
		}
		ClientConnection client = ClientConnection.of(this.channel);
		this.uploadRate = (client != null) ? client.newUploadRate() : null;
		body = (this.uploadRate != null) ? this.uploadRate.enforce(body) : body;
		// Reactor Netty completes even a partial body once the response has ended.
		body = body.onErrorMap((error) -> !(error instanceof GatewayException), (error) -> cutShort())
			.doOnComplete(() -> {
				if (this.netty instanceof Connection connection && connection.isDisposed()) {
					throw cutShort();
				}
				this.bodyArrived = true;
			});
		return (declaredLength() > 0) ? body.switchIfEmpty(Mono.error(RecordedBody::alreadyRead)) : body;
	}

	/** Gives up what was kept for the gateway, as the request goes to the application. */
	public void leaveToApplication() {
		if (this.recorded != null) {
			this.recorded.release();
		}
	}

	/**
	 * Lets a gRPC call stay silent for as long as it likes. Its type alone cannot earn it
	 * that, since any client can claim it, so this is called for an HTTP/2 upstream only.
	 */
	public void spareGrpcUpload() {
		if (this.uploadRate != null && this.channel instanceof Http2StreamChannel
				&& Grpc.isNative(HeaderText.mediaType(this.headers.get(HttpHeaderNames.CONTENT_TYPE)))) {
			this.uploadRate.stop();
		}
	}

	private static GatewayException cutShort() {
		return new GatewayException(499, "request_aborted", "The request's body did not arrive whole");
	}

}
