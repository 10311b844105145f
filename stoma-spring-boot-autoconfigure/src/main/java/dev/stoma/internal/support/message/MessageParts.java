package dev.stoma.internal.support.message;

import java.util.function.Consumer;
import java.util.function.Supplier;

import dev.stoma.internal.support.EndHooks;
import dev.stoma.internal.support.body.Payload;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http2.Http2Error;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.SignalType;

/**
 * The state behind a request or a response.
 */
public final class MessageParts extends EndHooks<SignalType> {

	private @Nullable HttpHeaders headers;

	private Payload payload = Payload.EMPTY;

	private @Nullable Payload source;

	private @Nullable Supplier<HttpHeaders> trailers;

	private @Nullable Tunnel tunnel;

	private volatile @Nullable Http2Error resetCode;

	private volatile @Nullable Object owner;

	private @Nullable GuardReads guardReads;

	private @Nullable JudgedValues judged;

	private @Nullable ChosenUpstream answeredBy;

	boolean hasWithheldHeaders;

	MessageParts() {
	}

	public static MessageParts of(WireMessage message) {
		return message.parts;
	}

	public HttpHeaders headers() {
		if (this.headers == null) {
			this.headers = new DefaultHttpHeaders();
		}
		return this.headers;
	}

	public void headers(HttpHeaders headers) {
		this.headers = headers;
	}

	public Payload payload() {
		return this.payload;
	}

	public void payload(Payload payload) {
		this.payload = payload;
	}

	/**
	 * Sets a payload that holds a connection, and so is released when the message ends.
	 */
	public void source(Payload source) {
		this.source = source;
		this.payload = source;
	}

	/** Gives the trailers once the body has ended. */
	public @Nullable Supplier<HttpHeaders> trailers() {
		return this.trailers;
	}

	public void trailers(@Nullable Supplier<HttpHeaders> trailers) {
		this.trailers = trailers;
	}

	/**
	 * Keeps a name out of the trailers, if there are any. Forks of a request share this.
	 */
	public void hideTrailer(String name) {
		if (this.trailers != null) {
			filter(this.trailers).hide(name);
		}
	}

	/** As {@link #hideTrailer}, for every name. */
	public void hideTrailers() {
		if (this.trailers != null) {
			filter(this.trailers).hideAll();
		}
	}

	private FilteredTrailers filter(Supplier<HttpHeaders> trailers) {
		FilteredTrailers filtered = (trailers instanceof FilteredTrailers known) ? known
				: new FilteredTrailers(trailers);
		this.trailers = filtered;
		return filtered;
	}

	/** The upstream's end of a connection that has switched protocols. */
	public @Nullable Tunnel tunnel() {
		return this.tunnel;
	}

	public void tunnel(Tunnel tunnel) {
		this.tunnel = tunnel;
	}

	/**
	 * The error code with which an HTTP/2 upstream broke this response off, if it did.
	 */
	public @Nullable Http2Error resetCode() {
		return this.resetCode;
	}

	public void resetCode(Http2Error code) {
		this.resetCode = code;
	}

	/** Makes this a copy of a request, which shares its body. */
	public void copyFrom(MessageParts request) {
		this.headers = request.headers().copy();
		this.payload = request.payload;
		this.trailers = request.trailers;
		this.guardReads = request.guardReads;
		this.judged = request.judged;
		this.hasWithheldHeaders = request.hasWithheldHeaders;
	}

	/** The reads of the guard that is judging this request, if one is. */
	public @Nullable GuardReads guardReads() {
		return this.guardReads;
	}

	public void guardReads(@Nullable GuardReads reads) {
		this.guardReads = reads;
	}

	/** Watches the reads from now on as a guard's. */
	public GuardReads beginGuardReads() {
		this.guardReads = new GuardReads(this.judged);
		return this.guardReads;
	}

	public @Nullable JudgedValues judged() {
		return this.judged;
	}

	public void judged(JudgedValues judged) {
		this.judged = judged;
	}

	/** The upstream that gave this response, unless that was the route's own. */
	public @Nullable ChosenUpstream answeredBy() {
		return this.answeredBy;
	}

	public void answeredBy(ChosenUpstream upstream) {
		// Only the innermost step knows of a filter's choice.
		this.answeredBy = ChosenUpstream.BY_FILTER.equals(this.answeredBy) ? this.answeredBy : upstream;
	}

	/** Records who will end this message, and returns whether that changed. */
	public boolean claim(Object owner) {
		boolean changed = this.owner != owner;
		this.owner = owner;
		return changed;
	}

	public boolean isClaimedBy(Object owner) {
		return this.owner == owner;
	}

	/** Releases what is unread and runs the hooks. Only the first call counts. */
	public void end(SignalType signal) {
		Consumer<SignalType> hooks = markEnded(signal);
		if (hooks == null) {
			return;
		}
		this.payload.release();
		if (this.source != null && this.source != this.payload) {
			this.source.release();
		}
		hooks.accept(signal);
	}

	/**
	 * An upstream other than the route's own.
	 *
	 * @param key its key on the route
	 * @param routed whether the request was routed to it, rather than sent by a policy
	 */
	public record ChosenUpstream(String key, boolean routed) {

		/** A server to which an upstream's filter sent the request. */
		public static final ChosenUpstream BY_FILTER = new ChosenUpstream("(filter)", true);

	}

}
