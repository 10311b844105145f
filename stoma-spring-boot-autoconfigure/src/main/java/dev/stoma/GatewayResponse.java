package dev.stoma;

import java.util.function.Consumer;

import dev.stoma.internal.support.message.MessageParts;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.SignalType;

import org.springframework.util.Assert;

/**
 * A response as a value: nothing is sent until it leaves the outermost policy. One that
 * is dropped is released when the exchange ends. An instance answers one request only.
 */
public final class GatewayResponse extends GatewayMessage<GatewayResponse> {

	private int status;

	private Origin origin = Origin.GATEWAY;

	private @Nullable GatewayException error;

	private GatewayResponse(int status) {
		this.status = checked(status);
	}

	/** An empty response. */
	public static GatewayResponse of(int status) {
		return new GatewayResponse(status);
	}

	/** A 200 with UTF-8 plain text. */
	public static GatewayResponse text(String text) {
		GatewayResponse response = of(200);
		response.body().setText(text);
		return response;
	}

	/** A 200 with the value as JSON. */
	public static GatewayResponse json(@Nullable Object value) {
		GatewayResponse response = of(200);
		response.body().setJson(value);
		return response;
	}

	/** The status. */
	public int status() {
		return this.status;
	}

	/** Changes the status. */
	public GatewayResponse status(int status) {
		this.status = checked(status);
		return this;
	}

	/** Where the response came from. */
	public Origin origin() {
		return this.origin;
	}

	/**
	 * Says where the response came from, for a policy that stands in for the upstream.
	 */
	public GatewayResponse origin(Origin origin) {
		this.origin = origin;
		return this;
	}

	/** The error that this response reports, if the gateway made it from one. */
	public @Nullable GatewayException error() {
		return this.error;
	}

	/**
	 * Records the error that this response reports, and the origin that follows from it.
	 */
	public GatewayResponse error(GatewayException error) {
		this.error = error;
		return origin(error.isUpstreamFailure() ? Origin.UPSTREAM_FAILURE : Origin.GATEWAY);
	}

	/**
	 * Calls the hook exactly once: with {@code ON_COMPLETE} when the body has been sent,
	 * {@code ON_ERROR} if it broke, or {@code CANCEL} on a discard or if the client left.
	 */
	public GatewayResponse onEnd(Consumer<SignalType> hook) {
		MessageParts.of(this).onEnd(hook);
		return this;
	}

	/**
	 * Releases a response that will not be sent, without waiting for the exchange to end.
	 */
	public void discard() {
		MessageParts.of(this).end(SignalType.CANCEL);
	}

	private static int checked(int status) {
		Assert.isTrue(status >= 100 && status <= 999, "A status must have three digits");
		return status;
	}

	/** Where a response came from. */
	public enum Origin {

		/** The upstream answered. Handlers count as upstreams. */
		UPSTREAM,

		/** The upstream could not be reached, or did not answer in time. */
		UPSTREAM_FAILURE,

		/** A policy answered. This says nothing about the upstream. */
		GATEWAY

	}

}
