package dev.stoma.policy.transform;

import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Reads;
import dev.stoma.Template;
import dev.stoma.Upstream;
import dev.stoma.internal.policy.aggregate.AggregateHandler;
import dev.stoma.internal.policy.aggregate.PartCall;
import dev.stoma.internal.policy.aggregate.PartSettings;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.Sets;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

import org.springframework.util.unit.DataSize;

/**
 * Answers with one JSON document, made of the answers to several upstream calls. The
 * calls run at once, except that one waits for the parts that it reads with
 * {@code part('name')}.
 */
@WithoutMdc
public final class Aggregate extends PolicySpec {

	private static final String PART = "part";

	private static final int MAX_PARTS = 32;

	/** The calls, by the name that each has in the answer. */
	private Map<String, Part> parts = new LinkedHashMap<>();

	/** The time for all parts together. */
	private Duration timeout = Duration.ofSeconds(10);

	/** The most that the bodies of all parts may come to. */
	private DataSize maxBodySize = DataSize.ofMegabytes(5);

	/**
	 * The response body, which reads parts with part('name'). By default it has one field
	 * for each part.
	 */
	@Reads(PART)
	private @Nullable Template body;

	private Aggregate() {
		super("aggregate", Priority.TERMINAL);
	}

	/** The policy, with no parts yet. */
	public static Aggregate create() {
		return new Aggregate();
	}

	/** Adds a part. */
	public Aggregate part(String name, Part part) {
		this.parts.put(name, part);
		return this;
	}

	/** Sets the time for all parts together. */
	public Aggregate timeout(Duration timeout) {
		this.timeout = timeout;
		return this;
	}

	/** Sets the most that the bodies of all parts may come to. */
	public Aggregate maxBodySize(DataSize size) {
		this.maxBodySize = size;
		return this;
	}

	/** Sets the answer's shape: a template, or a map or list of them. */
	public Aggregate body(Object body) {
		this.body = Template.of(body, PART);
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.declareTerminal();
		OptionChecks.positive(context::check, "timeout", this.timeout);
		OptionChecks.bufferSize(context::check, "max-body-size", this.maxBodySize);
		context.check(!this.parts.isEmpty() && this.parts.size() <= MAX_PARTS, "parts",
				"List from 1 to " + MAX_PARTS + " parts");
		List<PartCall> calls = new ArrayList<>();
		this.parts.forEach((name, part) -> Optional.ofNullable(part.settings(name, context))
			.ifPresent((settings) -> calls.add(PartCall.of(settings, this.parts.keySet(), context))));
		return AggregateHandler.of(calls, this.parts.keySet(), this.body, this.timeout, this.maxBodySize, context);
	}

	/**
	 * One upstream call. It has the client's headers, as the policies outside have left
	 * them.
	 */
	public static final class Part {

		/**
		 * A URL, the name of an entry in stoma.upstreams, or a map of upstream options.
		 */
		private @Nullable Upstream upstream;

		/** The path and query. The values that are put in are percent-encoded. */
		@Reads(PART)
		private @Nullable Template path;

		/** The method. */
		private String method = "GET";

		/** Headers to set; an empty value removes one. */
		@Reads(PART)
		@Sets(Sets.Kind.HEADERS)
		private Map<String, Template> headers = new LinkedHashMap<>();

		/** The body to send: text, or a map or list to send as JSON. */
		@Reads(PART)
		private @Nullable Template body;

		/**
		 * Policies for this call alone, such as cache or circuit-breaker, outermost
		 * first.
		 */
		private List<Policy> policies = List.of();

		/** Whether its failure fails the request. Otherwise the part is null. */
		private boolean required = true;

		/**
		 * The piece of its answer to keep: a JSON Pointer, or field names and list
		 * indexes with dots between them.
		 */
		private @Nullable String select;

		private Part() {
		}

		/** A GET of a path, which is a template. */
		public static Part of(Upstream upstream, String path) {
			Part part = new Part();
			part.upstream = upstream;
			part.path = Template.of(path, PART);
			return part;
		}

		/** Sets the method. */
		public Part method(String method) {
			this.method = method;
			return this;
		}

		/** Sets a header from a template. */
		public Part header(String name, String template) {
			this.headers.put(name, Template.of(template, PART));
			return this;
		}

		/** Sets the body to send: a template, or a map or list to send as JSON. */
		public Part body(Object body) {
			this.body = Template.of(body, PART);
			return this;
		}

		/** Sets the policies for this call alone, outermost first. */
		public Part policies(Policy... policies) {
			this.policies = List.of(policies);
			return this;
		}

		/** Sets whether its failure fails the request. */
		public Part required(boolean required) {
			this.required = required;
			return this;
		}

		/** Sets the piece of its answer to keep. */
		public Part select(String select) {
			this.select = select;
			return this;
		}

		private @Nullable PartSettings settings(String name, PolicyContext context) {
			context.check(this.upstream != null, "parts." + name + ".upstream", "Give the upstream to call");
			context.check(this.path != null, "parts." + name + ".path", "Give the path to call, such as /users/1");
			return (this.upstream == null || this.path == null) ? null : new PartSettings(name, this.upstream,
					this.path, this.method, this.headers, this.body, this.policies, this.required, this.select);
		}

	}

}
