package dev.stoma.policy.traffic;

import java.nio.charset.Charset;
import java.util.List;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.support.http.MediaTypes;
import dev.stoma.internal.support.options.OptionChecks;
import dev.stoma.spi.Guard;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * The {@code json-threat-protection} policy: bounds the shape of JSON request bodies. A
 * body that passes is forwarded as it came. Limits are inclusive.
 */
public final class JsonThreatProtection extends PolicySpec {

	/**
	 * In others, such as Shift_JIS, bytes that look like quotes can be something else.
	 */
	private static final Pattern SAFE_CHARSET = Pattern.compile("UTF-.*|US-ASCII|ISO-8859-.*|windows-125.");

	/** The deepest nesting of objects and arrays; an empty object is 1. */
	private int maxDepth = 20;

	/** The most keys in one object. */
	private int maxKeys = 100;

	/** The most elements in one array. */
	private int maxArraySize = 100;

	/** The most characters in a string or a key. */
	private int maxStringLength = 10_000;

	/** The largest body. */
	private DataSize maxBodySize = DataSize.ofMegabytes(1);

	/** The media types that are inspected. */
	private List<String> contentTypes = MediaTypes.JSON;

	private JsonThreatProtection() {
		super("json-threat-protection", Priority.GUARD);
	}

	/** A policy with the default limits. */
	public static JsonThreatProtection create() {
		return new JsonThreatProtection();
	}

	/** Sets the deepest nesting of objects and arrays. */
	public JsonThreatProtection maxDepth(int max) {
		this.maxDepth = max;
		return this;
	}

	/** Sets the most keys in one object. */
	public JsonThreatProtection maxKeys(int max) {
		this.maxKeys = max;
		return this;
	}

	/** Sets the most elements in one array. */
	public JsonThreatProtection maxArraySize(int max) {
		this.maxArraySize = max;
		return this;
	}

	/** Sets the most characters in a string or a key. */
	public JsonThreatProtection maxStringLength(int max) {
		this.maxStringLength = max;
		return this;
	}

	/** Sets the largest body. */
	public JsonThreatProtection maxBodySize(DataSize size) {
		this.maxBodySize = size;
		return this;
	}

	/** Sets the media types that are inspected. */
	public JsonThreatProtection contentTypes(String... types) {
		this.contentTypes = List.of(types);
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.check(this.maxDepth > 0, "max-depth", "Must be at least 1");
		context.check(this.maxKeys >= 0, "max-keys", "Must not be negative");
		context.check(this.maxArraySize >= 0, "max-array-size", "Must not be negative");
		context.check(this.maxStringLength >= 0, "max-string-length", "Must not be negative");
		DataSize limit = OptionChecks.bufferSize(context::check, "max-body-size", this.maxBodySize);
		InspectedTypes types = new InspectedTypes(this.contentTypes, context);
		JsonShape shape = new JsonShape(this.maxDepth, this.maxKeys, this.maxArraySize, this.maxStringLength);
		return new Running(types, limit, shape);
	}

	private static Mono<String> text(GatewayRequest request, DataSize limit) {
		Charset charset = InspectedTypes.charset(request);
		if (charset != null && !SAFE_CHARSET.matcher(charset.name()).matches()) {
			throw InspectedTypes.unsupported("JSON is not accepted in " + charset.name() + "; send UTF-8");
		}
		return request.body()
			.text(limit)
			.onErrorMap(GatewayException.class, (error) -> error.code().equals("invalid_body")
					? new GatewayException(400, "invalid_json", error.getMessage()) : error);
	}

	private record Running(InspectedTypes types, DataSize limit, JsonShape shape) implements Guard {

		@Override
		public boolean controlsAccess() {
			return false;
		}

		@Override
		public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
			return !this.types.select(exchange.request()) ? chain.next(exchange)
					: text(exchange.request(), this.limit).doOnNext(this.shape::check).then(chain.next(exchange));
		}

	}

}
