package dev.stoma.internal.proxy;

import java.util.List;
import java.util.Objects;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.HopByHop;
import dev.stoma.internal.support.http.Upgrades;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.util.ReferenceCountUtil;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;

/**
 * One request and its response on an {@link UpstreamChannel}. The two directions run
 * independently, so an upstream can respond during the upload.
 */
final class UpstreamExchange {

	private static final int MAX_INTERIM_RESPONSES = 20;

	private final UpstreamChannel upstreamChannel;

	private final UpstreamCall call;

	private final RequestSender sender;

	private @Nullable HttpResponse head;

	private @Nullable ResponseBodyReceiver receiver;

	private long length;

	private long received;

	private int interim;

	private boolean responseStarted;

	private boolean keepAlive;

	private boolean delivered;

	private boolean ended;

	/** The error code of the upstream's RST_STREAM, if it sent one. */
	private @Nullable Http2Error resetCode;

	UpstreamExchange(UpstreamChannel upstreamChannel, UpstreamCall call) {
		this.upstreamChannel = upstreamChannel;
		this.call = call;
		this.sender = new RequestSender(upstreamChannel, call, this);
	}

	void start() {
		if (this.upstreamChannel.channel().isActive()) {
			this.sender.start();
		}
		else {
			broken("The connection closed");
		}
	}

	boolean serves(UpstreamCall call) {
		return this.call == call;
	}

	boolean isHead() {
		return this.call.method().equals("HEAD");
	}

	void responseStarted() {
		this.responseStarted = true;
	}

	/** Restarts the response timeout, as more of the request has been written. */
	void requestProgressed() {
		if (this.head == null && !this.ended) {
			this.upstreamChannel.expireIn(this.call.responseTimeout());
		}
	}

	void read(Object message) {
		this.responseStarted = true;

		if (message instanceof HttpObject http && http.decoderResult().isFailure()) {
			// Only the type: the message quotes what the upstream sent.
			broken("The reply is not HTTP, or its headers pass 64 KB: "
					+ http.decoderResult().cause().getClass().getName());
		}
		else if (message instanceof HttpResponse response) {
			readHead(response);
		}
		ResponseBodyReceiver body = this.receiver;
		if (this.ended || body == null || !(message instanceof HttpContent content)) {
			ReferenceCountUtil.release(message);
			return;
		}
		this.received += content.content().readableBytes();
		body.add(content.content());
		if (content instanceof LastHttpContent && this.received < this.length) {
			// Netty lets an HTTP/2 response with no data pass, in case it answers a HEAD.
			broken("The reply is shorter than its Content-Length");
		}
		else if (content instanceof LastHttpContent last && !this.ended) {
			end(this.keepAlive && this.sender.isDone());
			body.complete(last.trailingHeaders());
			deliver();
		}
	}

	private void readHead(HttpResponse response) {
		int status = response.status().code();
		if (status < 100 || status > 999 || !response.protocolVersion().protocolName().equals("HTTP")
				|| (status == 101 && !this.call.isUpgrade()) || this.interim > MAX_INTERIM_RESPONSES) {
			broken("The reply is not an answer to the request (status " + status + ")");
			return;
		}
		if (status == 407 && ForwardProxy.forwarding(this.upstreamChannel.channel()) != null) {
			broken("The proxy wants other credentials (status 407)");
			return;
		}
		if (status < 200 && status != 101) {
			this.interim++;
			if (status == 100) {
				this.sender.proceed();
			}
			else {
				this.call.interim(status, response.headers());
			}
			return;
		}
		HttpHeaders headers = response.headers();
		String coding = headers.get(HttpHeaderNames.TRANSFER_ENCODING);
		if (coding != null && !coding.equalsIgnoreCase("chunked") && !coding.equalsIgnoreCase("identity")) {
			broken("The reply has a transfer coding other than chunked");
			return;
		}
		String protocol = (status == 101) ? agreedProtocol(headers) : null;
		if (status == 101 && (protocol == null || !this.sender.isBodySent())) {
			broken("The upstream switched to a protocol that was not offered, or before the request's body was sent");
			return;
		}
		this.head = response;
		this.upstreamChannel.clearDeadline();
		this.sender.answered();
		if (this.upstreamChannel.isStream()) {
			this.call.body().unmark();
		}
		this.keepAlive = HttpUtil.isKeepAlive(response);
		this.length = (isHead() || status == 204 || status == 304) ? 0
				: HttpUtil.getContentLength(response, Payload.UNKNOWN_LENGTH);
		if (HttpUtil.isTransferEncodingChunked(response) && this.length > 0) {
			this.length = Payload.UNKNOWN_LENGTH;
		}
		HopByHop.strip(headers);
		if (protocol != null) {
			switchProtocols(response, protocol);
		}
		else {
			this.receiver = new ResponseBodyReceiver(this.upstreamChannel.channel(),
					() -> this.upstreamChannel.abandon(this.call));
		}
	}

	/** Emits the response's headers, as the body did not end in the same read. */
	void readComplete() {
		deliver();
	}

	private void deliver() {
		HttpResponse response = this.head;
		if (response == null || this.delivered) {
			return;
		}
		this.delivered = true;
		GatewayResponse value = valueOf(response);
		long known = (this.upstreamChannel.isStream() && !this.ended && expectsTrailers()) ? Payload.UNKNOWN_LENGTH
				: this.length;
		Objects.requireNonNull(this.receiver)
			.attachTo(MessageParts.of(value), known, this.upstreamChannel.isStream(), this.call.account());
		this.call.succeed(value);
	}

	/**
	 * HTTP/2 allows trailers beside {@code Content-Length}; HTTP/1.1 to the client needs
	 * chunked encoding for them.
	 */
	private boolean expectsTrailers() {
		return this.call.headers().contains(HttpHeaderNames.TE);
	}

	/**
	 * The protocol of a 101, or null if it is not one that was offered (RFC 9110, section
	 * 7.8).
	 */
	private @Nullable String agreedProtocol(HttpHeaders response) {
		List<String> offered = Upgrades.in(this.call.headers());
		List<String> named = Upgrades.in(response);
		// Some servers leave the header out.
		List<String> chosen = named.isEmpty() ? offered : named;
		return (chosen.size() == 1 && offered.stream().anyMatch(chosen.get(0)::equalsIgnoreCase)) ? chosen.get(0)
				: null;
	}

	private void switchProtocols(HttpResponse response, String protocol) {
		this.ended = true;
		this.delivered = true;
		this.sender.stop();
		RawRelay relay = this.upstreamChannel.handOver(protocol);
		GatewayResponse value = valueOf(response);
		MessageParts.of(value).tunnel(relay);
		MessageParts.of(value).source(Payload.of(Flux.empty(), 0, relay::release, this.call.account()));
		this.call.succeed(value);
	}

	private static GatewayResponse valueOf(HttpResponse response) {
		GatewayResponse value = GatewayResponse.of(response.status().code()).origin(GatewayResponse.Origin.UPSTREAM);
		MessageParts.of(value).headers(response.headers());
		return value;
	}

	void timedOut() {
		boolean clientsFault = this.sender.isWaitingForClient();
		fail(clientsFault ? new GatewayException(408, "request_timeout", "The request's body stopped arriving")
				: new ProxyFailure(ProxyFailure.Kind.TIMED_OUT,
						"No response headers within " + this.call.responseTimeout().toMillis() + " ms"));
	}

	/**
	 * Notes an RST_STREAM. The stream closes once the frames before it have been read.
	 */
	void reset(long code) {
		if (code == Http2Error.REFUSED_STREAM.code()) {
			unprocessed(true, "The upstream refused the stream");
		}
		// RFC 9113, section 7: an unknown code may be taken for INTERNAL_ERROR.
		this.resetCode = Objects.requireNonNullElse(Http2Error.valueOf(code), Http2Error.INTERNAL_ERROR);
	}

	/**
	 * Sends the request again, whatever its method, as the upstream has not processed it
	 * (RFC 9113, section 8.7).
	 * @param refused whether it turned the request down, rather than ended a connection
	 * in use
	 */
	void unprocessed(boolean refused, String reason) {
		if (this.ended || this.responseStarted) {
			return;
		}
		if (!this.call.body().rewind()) {
			fail(new ProxyFailure(ProxyFailure.Kind.BROKEN,
					reason + ", and the start of its body is no longer at hand"));
			return;
		}
		end(false);
		// Later, since the pool hears of a GOAWAY only after the streams do.
		this.upstreamChannel.channel().eventLoop().execute(() -> this.call.resend(refused, reason));
	}

	void broken(String reason) {
		if (this.ended) {
			return;
		}
		if (this.resetCode != null) {
			this.call.reset(this.resetCode);
			fail(ProxyFailure.reset(this.resetCode));
			return;
		}
		if (!this.responseStarted && this.upstreamChannel.isReused() && this.call.canBeRepeated()) {
			end(false);
			this.call.acquire(true);
		}
		else {
			fail(new ProxyFailure(ProxyFailure.Kind.BROKEN, reason));
		}
	}

	/** Fails the call or, if the headers have been emitted, the body. */
	void fail(Throwable error) {
		if (this.ended) {
			return;
		}
		end(false);
		if (this.delivered && this.receiver != null) {
			this.receiver.fail(this.call.explain(error));
			return;
		}
		discard();
		if (!this.delivered) {
			this.delivered = true;
			this.call.fail(error);
		}
	}

	void abandon() {
		end(false);
		discard();
	}

	private void discard() {
		if (this.receiver != null) {
			this.receiver.release();
		}

	}

	private void end(boolean reusable) {
		if (!this.ended) {
			this.ended = true;
			this.sender.stop();
			this.upstreamChannel.finish(reusable);
		}
	}

}
