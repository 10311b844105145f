package dev.stoma.policy.traffic;

import java.util.List;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.common.InspectedTypes;
import dev.stoma.internal.policy.threat.JsonLimits;
import dev.stoma.internal.policy.threat.JsonThreatProtectionHandler;
import dev.stoma.internal.support.http.MediaTypes;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;

import org.springframework.util.unit.DataSize;

/**
 * The {@code json-threat-protection} policy: bounds the shape of JSON request bodies. A
 * body that passes is forwarded as it came. Limits are inclusive.
 */
@WithoutMdc
public final class JsonThreatProtection extends PolicySpec {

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
		JsonLimits limits = new JsonLimits(this.maxDepth, this.maxKeys, this.maxArraySize, this.maxStringLength);
		return new JsonThreatProtectionHandler(types, limit, limits);
	}

}
