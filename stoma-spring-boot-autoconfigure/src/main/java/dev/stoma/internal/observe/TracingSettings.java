package dev.stoma.internal.observe;

/**
 * The keys under {@code stoma.tracing}.
 */
public final class TracingSettings {

	/** Whether each policy gets a span of its own. */
	public boolean policySpans;

	/** Whether the client is sent the server span's traceparent. */
	public boolean responseHeader = true;

}
