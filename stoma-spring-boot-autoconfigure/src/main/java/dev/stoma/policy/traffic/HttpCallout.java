package dev.stoma.policy.traffic;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.stoma.Condition;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Reads;
import dev.stoma.Template;
import dev.stoma.internal.policy.callout.CalloutClient;
import dev.stoma.internal.policy.callout.CalloutCredentials;
import dev.stoma.internal.policy.callout.CalloutReplyProcessor;
import dev.stoma.internal.policy.callout.CalloutRequest;
import dev.stoma.internal.policy.callout.HttpCalloutHandler;
import dev.stoma.spi.Guard;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.Sets;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

import org.springframework.util.unit.DataSize;

/**
 * The {@code http-callout} policy: calls another service first, to authorise or enrich
 * the request. Templates and conditions over the reply may read {@code status},
 * {@code responseHeader('x')} and {@code json('a.b')}.
 */
@WithoutMdc
public final class HttpCallout extends PolicySpec {

	private static final String JSON = "json";

	/** What to call. Only the path and query may have template parts. */
	private @Nullable Template url;

	/** The method of the call. */
	private String method = "GET";

	/**
	 * Headers to send to the service, each with its template. The client's headers are
	 * not sent, except with forward-auth.
	 */
	private Map<String, Template> headers = new LinkedHashMap<>();

	/** Text, or a map or list to send as JSON. Strings are templates. */
	private @Nullable Template body;

	/** The time for the whole call, the reply's body included. */
	private Duration timeout = Duration.ofSeconds(5);

	/** The largest reply. */
	private DataSize maxResponseSize = DataSize.ofMegabytes(1);

	/** Attributes to set from a 2xx reply, each with its template. */
	@Reads({ Reads.RESPONSE, JSON })
	private Map<String, Template> setAttributes = new LinkedHashMap<>();

	/** Request headers to set from a 2xx reply, each with its template. */
	@Reads({ Reads.RESPONSE, JSON })
	@Sets(Sets.Kind.IDENTITY_HEADERS)
	private Map<String, Template> setHeaders = new LinkedHashMap<>();

	/** What the reply must meet for the request to go on. */
	@Reads({ Reads.RESPONSE, JSON })
	private @Nullable Condition require;

	/** The 4xx statuses that refuse the request with the same status. */
	private List<Integer> denyStatuses = List.of();

	/** Whether a failed call ends the request with 502. */
	private boolean abortOnFailure = true;

	/**
	 * Whether the service is a forward-authentication server, such as oauth2-proxy or
	 * Authelia.
	 */
	private boolean forwardAuth;

	/** Edits the call, and handles its reply or failure. */
	private @Nullable CalloutHandler handlerBean;

	private HttpCallout() {
		super("http-callout", Priority.CALLOUT);
	}

	/** Calls this URL, whose path and query are a {@link Template}. */
	public static HttpCallout of(String url) {
		HttpCallout callout = new HttpCallout();
		callout.url = Template.of(url);
		return callout;
	}

	/** Sets the method of the call. */
	public HttpCallout method(String method) {
		this.method = method;
		return this;
	}

	/** Sets a header of the call from a {@link Template}. */
	public HttpCallout header(String name, String template) {
		this.headers.put(name, Template.of(template));
		return this;
	}

	/** Sets the body: text, or a map or list to send as JSON. Strings are templates. */
	public HttpCallout body(Object body) {
		this.body = Template.of(body);
		return this;
	}

	/** Sets the time for the whole call. */
	public HttpCallout timeout(Duration timeout) {
		this.timeout = timeout;
		return this;
	}

	/** Sets the largest reply. */
	public HttpCallout maxResponseSize(DataSize size) {
		this.maxResponseSize = size;
		return this;
	}

	/** Sets an attribute from a {@link Template} over a 2xx reply. */
	public HttpCallout setAttribute(String name, String template) {
		this.setAttributes.put(name, Template.of(template, Reads.RESPONSE, JSON));
		return this;
	}

	/** Sets a request header from a {@link Template} over a 2xx reply. */
	public HttpCallout setHeader(String name, String template) {
		this.setHeaders.put(name, Template.of(template, Reads.RESPONSE, JSON));
		return this;
	}

	/** Sets the {@link Condition} that the reply must meet. */
	public HttpCallout require(String condition) {
		this.require = Condition.of(condition, Reads.RESPONSE, JSON);
		return this;
	}

	/** Sets the 4xx statuses that refuse the request with the same status. */
	public HttpCallout denyStatuses(int... statuses) {
		this.denyStatuses = IntStream.of(statuses).boxed().toList();
		return this;
	}

	/** Sets whether a failed call ends the request with 502. */
	public HttpCallout abortOnFailure(boolean abort) {
		this.abortOnFailure = abort;
		return this;
	}

	/** Sets what edits the call, and handles its reply or failure. */
	public HttpCallout handler(CalloutHandler handler) {
		this.handlerBean = handler;
		return this;
	}

	/**
	 * Sets whether the service is told of the request, and its redirects, refusals and
	 * cookies are relayed.
	 */
	public HttpCallout forwardAuth(boolean forwardAuth) {
		this.forwardAuth = forwardAuth;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.check(this.denyStatuses.stream().allMatch((status) -> status / 100 == 4), "deny-statuses",
				"Each must be from 400 to 499");
		OptionChecks.positive(context::check, "timeout", this.timeout);
		CalloutClient client = new CalloutClient(context.webClient(), this.timeout,
				OptionChecks.bufferSize(context::check, "max-response-size", this.maxResponseSize));
		CalloutReplyProcessor replyProcessor = new CalloutReplyProcessor(this.setAttributes, this.setHeaders,
				this.require, context);
		CalloutRequest request = new CalloutRequest(this.url, this.method, this.headers, this.body, context);
		CalloutHandler handler = (this.handlerBean != null) ? this.handlerBean : new CalloutHandler() {
		};
		boolean refuses = this.abortOnFailure || this.forwardAuth || this.require != null
				|| !this.denyStatuses.isEmpty() || this.handlerBean != null;

		CalloutCredentials credentials = !refuses ? CalloutCredentials.NONE : CalloutCredentials.readBy(
				Stream.concat(Stream.of(this.url, this.body), this.headers.values().stream()).filter(Objects::nonNull),
				this.forwardAuth);
		Policy callout = new HttpCalloutHandler(request, client, replyProcessor, Set.copyOf(this.denyStatuses),
				this.abortOnFailure, this.forwardAuth, credentials,
				new HttpCalloutHandler.Callbacks(handler::prepare, handler::onReply, handler::onError));
		context.doubtUnless(this.abortOnFailure || !this.forwardAuth, "abort-on-failure",
				"With forward-auth, anyone would pass while the service is down. Remove it");

		return refuses ? Guard.of(callout) : callout;
	}

}
