package dev.stoma.policy.transform;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Reads;
import dev.stoma.Template;
import dev.stoma.internal.policy.common.ResponseEditing;
import dev.stoma.internal.policy.headers.HeaderEdits;
import dev.stoma.internal.policy.headers.ResponseTransformHandler;
import dev.stoma.spi.Redactor;
import dev.stoma.spi.WithoutMdc;

/**
 * Renames, sets and removes response headers, in that order. Refusals by outer policies
 * are not edited; give it priority 3 to reach those too.
 */
@WithoutMdc
public final class ResponseTransform extends PolicySpec {

	/** New names by old name. A header that has the new name already is replaced. */
	private Map<String, String> renameHeaders = new LinkedHashMap<>();

	/** Templates by header name. An empty value removes the header. */
	@Reads(Reads.RESPONSE)
	private Map<String, Template> setHeaders = new LinkedHashMap<>();

	/** Headers to remove. */
	private List<String> removeHeaders = List.of();

	private ResponseTransform() {
		super("response-transform", Priority.RESPONSE_TRANSFORM);
	}

	/** A policy that changes nothing yet. */
	public static ResponseTransform create() {
		return new ResponseTransform();
	}

	/** Renames a header, replacing any that has the new name. */
	public ResponseTransform renameHeader(String from, String to) {
		this.renameHeaders.put(from, to);
		return this;
	}

	/** Sets a header from a {@link Template}. An empty value removes it. */
	public ResponseTransform setHeader(String name, String template) {
		this.setHeaders.put(name, Template.of(template, Reads.RESPONSE));
		return this;
	}

	/** Sets the headers to remove. */
	public ResponseTransform removeHeaders(String... names) {
		this.removeHeaders = List.of(names);
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		HeaderEdits headers = new HeaderEdits(this.renameHeaders, this.setHeaders, this.removeHeaders, context);
		this.setHeaders.forEach((name, template) -> context.doubtUnless(
				!name.equalsIgnoreCase("set-cookie")
						|| !template.toString().matches("(?is).*responseHeader\\(\\s*['\"]set-cookie.*"),
				"set-headers." + name,
				"responseHeader() reads the first cookie, and the others are lost. To map Path and Domain, set rewrite-cookies on the upstream"));
		Redactor policy = new ResponseTransformHandler(headers);
		return this.setHeaders.values().stream().allMatch(Template::isLiteral) ? policy
				: ResponseEditing.warningInsideCache(policy,
						this.setHeaders.values().stream().flatMap((template) -> template.names().stream()));
	}

}
