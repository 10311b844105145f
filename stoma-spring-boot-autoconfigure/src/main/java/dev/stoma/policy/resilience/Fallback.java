package dev.stoma.policy.resilience;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Reads;
import dev.stoma.ResponseTemplate;
import dev.stoma.Template;
import dev.stoma.Upstream;
import dev.stoma.internal.policy.fallback.FailureHeaders;
import dev.stoma.internal.policy.fallback.FallbackHandler;
import dev.stoma.internal.policy.resilience.RequestReplay;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.Sets;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

import org.springframework.util.unit.DataSize;

/**
 * The {@code fallback} policy: gives a fixed response, or calls a second upstream, if a
 * later policy or the upstream fails.
 */
@WithoutMdc
public final class Fallback extends PolicySpec {

	/** The statuses that count as failure, whoever made the response. */
	private List<Integer> onStatus = List.of(502, 503, 504);

	/** A second upstream, which gets the request as it reached this policy. */
	private @Nullable Upstream upstream;

	/** Methods that may go to the second upstream; the idempotent ones by default. */
	private @Nullable List<String> methods;

	/** The largest request body kept for the second upstream; 1MB by default. */
	private @Nullable DataSize maxBodySize;

	/**
	 * Maps {@code status}, {@code code} and {@code message} to the request headers that
	 * tell the second upstream of the failure.
	 */
	@Sets(Sets.Kind.IDENTITY_HEADERS)
	private Map<String, String> forwardFailure = new LinkedHashMap<>();

	/** The status of the fixed answer; 200 by default. */
	private @Nullable Integer status;

	/** The body of the fixed answer: text, or a map or list to send as JSON. */
	@Reads(Reads.RESPONSE)
	private @Nullable Template body;

	/** The headers of the fixed answer. */
	@Reads(Reads.RESPONSE)
	private Map<String, Template> headers = new LinkedHashMap<>();

	private Fallback() {
		super("fallback", Priority.FALLBACK);
	}

	/** Falls back to a second upstream. */
	public static Fallback to(Upstream upstream) {
		Fallback options = new Fallback();
		options.upstream = upstream;
		return options;
	}

	/** Falls back to a fixed answer with this status. */
	public static Fallback of(int status) {
		Fallback options = new Fallback();
		options.status = status;
		return options;
	}

	/** Sets the statuses that count as failure. */
	public Fallback onStatus(int... statuses) {
		this.onStatus = Arrays.stream(statuses).boxed().toList();
		return this;
	}

	/** Sets the methods that may go to the second upstream. */
	public Fallback methods(String... methods) {
		this.methods = List.of(methods);
		return this;
	}

	/** Sets the largest request body kept for the second upstream. */
	public Fallback maxBodySize(DataSize maxBodySize) {
		this.maxBodySize = maxBodySize;
		return this;
	}

	/**
	 * Tells the second upstream the failure's {@code status}, {@code code} or
	 * {@code message} in this header.
	 */
	public Fallback forwardFailure(String fact, String header) {
		this.forwardFailure.put(fact, header);
		return this;
	}

	/** Sets the fixed answer's body: a template, or a map or list to send as JSON. */
	public Fallback body(Object body) {
		this.body = Template.of(body, Reads.RESPONSE);
		return this;
	}

	/** Adds a header to the fixed answer. */
	public Fallback header(String name, String template) {
		this.headers.put(name, Template.of(template, Reads.RESPONSE));
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		Set<Integer> failing = OptionChecks.statuses(context::check, "on-status", this.onStatus);
		context.check(!failing.isEmpty(), "on-status", "List at least one status");
		boolean fixed = this.status != null || this.body != null || !this.headers.isEmpty();
		context.check(fixed != (this.upstream != null), "upstream",
				"Give either 'upstream' or a fixed answer ('status', 'body', 'headers')");
		if (this.upstream != null) {
			RequestReplay replay = RequestReplay.checked(context, "methods",
					Objects.requireNonNullElse(this.methods, RequestReplay.IDEMPOTENT),
					Objects.requireNonNullElse(this.maxBodySize, DataSize.ofMegabytes(1)));
			return FallbackHandler.secondUpstream(context.name(), failing, replay,
					FailureHeaders.of(this.forwardFailure, context), context.upstream(this.upstream));
		}
		context.check(this.methods == null, "methods", "Applies only with 'upstream'. Use 'when' for a fixed answer");
		context.check(this.forwardFailure.isEmpty(), "forward-failure", "Applies only with 'upstream'");
		context.check(this.maxBodySize == null, "max-body-size", "Applies only with 'upstream'");
		return FallbackHandler.fixedAnswer(context.name(), failing, ResponseTemplate
			.of(Objects.requireNonNullElse(this.status, 200), "status", this.body, this.headers, context));
	}

}
