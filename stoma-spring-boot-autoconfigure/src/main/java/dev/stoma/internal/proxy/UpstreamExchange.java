package dev.stoma.internal.proxy;

import java.util.Objects;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.HopByHop;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.ReferenceCountUtil;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;

/**
 * One request and its response on a {@link UpstreamChannel}. The two directions run
 * independently.
 */
final class UpstreamExchange {

	private static final int MAX_INTERIM_RESPONSES = 20;

	private final UpstreamChannel link;

	private final UpstreamCall call;

	private final RequestSender upload;

	private @Nullable HttpResponse head;

	private @Nullable ResponseBodyReceiver download;

	private long length;

	private long received;

	private int interim;

	private boolean replyBegan;

	private boolean keepAlive;

	private boolean delivered;

	private boolean over;

	UpstreamExchange(UpstreamChannel link, UpstreamCall call) {
		this.link = link;
		this.call = call;
		this.upload = new RequestSender(link, call, this);
	}

	void start() {
		if (this.link.channel().isActive()) {
			this.upload.start();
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

	void replyBegan() {
		this.replyBegan = true;
	}

	/** The wait for headers starts again whenever more of the request has gone out. */
	void requestProgressed() {
		if (this.head == null && !this.over) {
			this.link.expireIn(this.call.responseTimeout());
		}
	}

	void read(Object message) {
		this.replyBegan = true;

		if (message instanceof HttpObject http && http.decoderResult().isFailure()) {
			// Only the type: the message quotes what the upstream sent.
			broken("The reply is not HTTP, or its headers pass 64 KB: "
					+ http.decoderResult().cause().getClass().getName());
		}
		else if (message instanceof HttpResponse response) {
			readHead(response);
		}
		ResponseBodyReceiver body = this.download;
		if (this.over || body == null || !(message instanceof HttpContent content)) {
			ReferenceCountUtil.release(message);
			return;
		}
		this.received += content.content().readableBytes();
		body.add(content.content());
		if (content instanceof LastHttpContent && this.received < this.length) {
			// Netty lets an HTTP/2 response with no data pass, in case it answers a HEAD.
			broken("The reply is shorter than its Content-Length");
		}
		else if (content instanceof LastHttpContent last && !this.over) {
			end(this.keepAlive && this.upload.isDone());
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
		if (status < 200 && status != 101) {
			this.interim++;
			if (status == 100) {
				this.upload.proceed();
			}
			return;
		}
		HttpHeaders headers = response.headers();
		String coding = headers.get(HttpHeaderNames.TRANSFER_ENCODING);
		if (coding != null && !coding.equalsIgnoreCase("chunked") && !coding.equalsIgnoreCase("identity")) {
			broken("The reply has a transfer coding other than chunked");
			return;
		}
		this.head = response;
		this.link.clearDeadline();
		this.upload.answered();
		this.keepAlive = HttpUtil.isKeepAlive(response);
		this.length = (isHead() || status == 204 || status == 304) ? 0
				: HttpUtil.getContentLength(response, Payload.UNKNOWN_LENGTH);
		if (HttpUtil.isTransferEncodingChunked(response) && this.length > 0) {
			this.length = Payload.UNKNOWN_LENGTH;
		}
		HopByHop.strip(headers);
		if (status == 101) {
			switchProtocols(response);
		}
		else {
			this.download = new ResponseBodyReceiver(this.link.channel(), () -> this.link.abandon(this.call));
		}
	}

	/** Hands the head over now that the body has proved not to be in the same read. */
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
		long known = (this.link.isStream() && !this.over && expectsTrailers()) ? Payload.UNKNOWN_LENGTH : this.length;
		Objects.requireNonNull(this.download)
			.attachTo(MessageParts.of(value), known, this.link.isStream(), this.call.account());
		this.call.succeed(value);
	}

	/**
	 * HTTP/2 allows trailers beside a length, but the client's side has room for only
	 * one.
	 */
	private boolean expectsTrailers() {
		return this.call.headers().contains(HttpHeaderNames.TE);
	}

	private void switchProtocols(HttpResponse response) {
		this.over = true;
		this.delivered = true;
		this.upload.stop();
		RawRelay relay = this.link.handOver();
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
		boolean clientsFault = this.upload.isWaitingForClient();
		fail(clientsFault ? new GatewayException(408, "request_timeout", "The request's body stopped arriving")
				: new ProxyFailure(ProxyFailure.Kind.TIMED_OUT,
						"No response headers within " + this.call.responseTimeout().toMillis() + " ms"));
	}

	void broken(String reason) {
		if (this.over) {
			return;
		}
		if (!this.replyBegan && this.link.isReused() && this.call.canBeRepeated()) {
			end(false);
			this.call.acquire(true);
		}
		else {
			fail(new ProxyFailure(ProxyFailure.Kind.BROKEN, reason));
		}
	}

	/** Fails the call or, if the head has been handed over, the body. */
	void fail(Throwable error) {
		if (this.over) {
			return;
		}
		end(false);
		if (this.delivered && this.download != null) {
			this.download.fail(this.call.explain(error));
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
		if (this.download != null) {
			this.download.release();
		}

	}

	private void end(boolean reusable) {
		if (!this.over) {
			this.over = true;
			this.upload.stop();
			this.link.finish(reusable);
		}
	}

}
