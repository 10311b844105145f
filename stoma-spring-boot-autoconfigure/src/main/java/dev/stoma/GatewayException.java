package dev.stoma;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/** An error to show the client. It has no stack trace, so it is cheap to throw. */
public final class GatewayException extends RuntimeException {

	private static final long serialVersionUID = 1L;

	private final int status;

	private final String code;

	private final transient Map<String, List<String>> headers = new LinkedHashMap<>(4);

	private transient @Nullable Object details;

	private boolean upstreamFailure;

	/**
	 * Creates an error.
	 * @param status the HTTP status, 200 to 599
	 * @param code a stable code, such as {@code invalid_version}
	 * @param message text for the client
	 */
	public GatewayException(int status, String code, String message) {
		super(message, null, false, false);
		Assert.isTrue(status >= 200 && status <= 599, "The status of an error must be from 200 to 599");
		this.status = status;
		this.code = code;
	}

	/** The HTTP status. */
	public int status() {
		return this.status;
	}

	/** The stable code. */
	public String code() {
		return this.code;
	}

	@Override
	public String getMessage() {
		return String.valueOf(super.getMessage());
	}

	/** Adds a header to the error response. */
	public GatewayException header(String name, String value) {
		this.headers.computeIfAbsent(name, (key) -> new ArrayList<>(1)).add(value);
		return this;
	}

	/** The headers for the error response. */
	public Map<String, List<String>> headers() {
		return Collections.unmodifiableMap(this.headers);
	}

	/** Sets a value to send, as JSON, under {@code details}. */
	public GatewayException details(Object details) {
		this.details = details;
		return this;
	}

	/** The details, if any. */
	public @Nullable Object details() {
		return this.details;
	}

	/** Marks this as the upstream's failure, which retries and breakers act on. */
	public GatewayException asUpstreamFailure() {
		this.upstreamFailure = true;
		return this;
	}

	/** Whether the upstream could not be reached or did not answer in time. */
	public boolean isUpstreamFailure() {
		return this.upstreamFailure;
	}

}
