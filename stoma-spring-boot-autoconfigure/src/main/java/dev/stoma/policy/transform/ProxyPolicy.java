package dev.stoma.policy.transform;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

import dev.stoma.HeaderTemplates;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Template;
import dev.stoma.internal.policy.headers.HeaderEdits;
import dev.stoma.internal.policy.headers.ProxyHandler;
import dev.stoma.internal.policy.headers.RequestRemovals;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.Sets;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * Sets the headers, host and timeout of the upstream call. Requests are forwarded without
 * it too.
 */
@WithoutMdc
public final class ProxyPolicy extends PolicySpec {

	/** Headers to remove, the gateway's own forwarding headers included. */
	private List<String> stripHeaders = List.of();

	/** Templates by header name, set afterwards. An empty value removes the header. */
	@Sets(Sets.Kind.HEADERS)
	private Map<String, Template> headers = new LinkedHashMap<>();

	/** Whether to send the client's Host in place of the target's. */
	private boolean preserveHost;

	/** How long each attempt may wait for the response's headers. */
	private @Nullable Duration timeout;

	private ProxyPolicy() {
		super("proxy", Priority.PROXY);
	}

	/** A policy that changes nothing yet. */
	public static ProxyPolicy create() {
		return new ProxyPolicy();
	}

	/** Sets the headers to remove. */
	public ProxyPolicy stripHeaders(String... names) {
		this.stripHeaders = List.of(names);
		return this;
	}

	/** Sets a header from a {@link Template}. An empty value removes it. */
	public ProxyPolicy header(String name, String template) {
		this.headers.put(name, Template.of(template));
		return this;
	}

	/** Sets whether to send the client's {@code Host} in place of the target's. */
	public ProxyPolicy preserveHost(boolean preserve) {
		this.preserveHost = preserve;
		return this;
	}

	/** Sets how long each attempt may wait for the response's headers. */
	public ProxyPolicy timeout(Duration timeout) {
		this.timeout = timeout;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		List<String> stripped = HeaderEdits.removals("strip-headers", this.stripHeaders, context);
		HeaderTemplates headers = HeaderTemplates.of(this.headers, "headers", context);
		boolean decidesPrefix = Stream.concat(stripped.stream(), this.headers.keySet().stream())
			.anyMatch(ProxyHandler.FORWARDED_PREFIX::equalsIgnoreCase);
		OptionChecks.positive(context::check, "timeout", this.timeout);
		Policy edits = new ProxyHandler(stripped, headers, decidesPrefix, this.preserveHost, this.timeout);
		return RequestRemovals.around(edits, RequestRemovals.of(stripped, Set.of(), this.headers),
				RequestRemovals.of(List.of(), Set.of(), Map.of()));
	}

}
