package dev.stoma.internal.policy.aggregate;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.HeaderTemplates;
import dev.stoma.PolicyContext;
import dev.stoma.Template;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.spi.OptionChecks;

/** Turns a copy of the client's request into that of one part. */
final class PartRequest {

	/**
	 * Headers that are about the client's own body, method, path or cached copy. They
	 * would have a part answer with less than all its JSON, or do something else
	 * altogether.
	 */
	private static final List<String> CLIENTS_OWN = List.of("accept", "accept-encoding", "range", "if-range",
			"if-match", "if-none-match", "if-modified-since", "if-unmodified-since", "expect", "content-encoding",
			"content-language", "content-range", "content-md5", "content-digest", "repr-digest", "digest",
			"x-http-method-override", "x-http-method", "x-method-override", "x-original-url", "x-rewrite-url");

	/** Marks an empty value. No encoded value has it. */
	private static final String EMPTY = "\0";

	private static final Pattern PATH_VARIABLE = Pattern.compile("[/=]\\{[\\w-]+}");

	private final PartSettings settings;

	private final String method;

	private final HeaderTemplates headers;

	/**
	 * Whether every value in the target is the client's own, and so may be empty in the
	 * query.
	 */
	private final boolean clientsTarget;

	PartRequest(PartSettings settings, PolicyContext context) {
		this.settings = settings;
		this.method = OptionChecks.method(context::check, settings.option("method"), settings.method());
		this.headers = HeaderTemplates.of(settings.headers(), settings.option("headers"), context);
		this.clientsTarget = Set.of("query", "param").containsAll(settings.path().names());
		String path = settings.path().toString();
		context.check(
				path.startsWith("/") && !RequestTargets.hasDotSegments(path.replaceFirst("(?s)(#\\{|\\?).*", "x")),
				settings.option("path"), "Give a path that starts with a slash, and has no '.' or '..' segment");
		context.doubtUnless(!PATH_VARIABLE.matcher(path).find(), settings.option("path"),
				"A variable in braces is sent as it stands. Write #{param('id')} for {id}");
		context.doubtUnless(settings.body() == null || !List.of("GET", "HEAD").contains(this.method),
				settings.option("body"),
				"Servers ignore the body of a " + this.method + ". Give a 'method' such as POST, or remove this");
	}

	/** The templates read the client's request, which stays as it is. */
	GatewayExchange from(GatewayExchange client, Map<String, ?> parts) {
		String[] target = this.settings.path().render(client, parts, PartRequest::encode).split("\\?", 2);
		if (target[0].contains(EMPTY) || (!this.clientsTarget && target[target.length - 1].contains(EMPTY))) {
			// Without it, /users/{id} or ?user={id} would ask for all users.
			throw new GatewayException(400, "invalid_request", "A value for the path is missing");
		}
		GatewayExchange part = client.fork();
		GatewayRequest request = part.request()
			.method(this.method)
			.path(target[0])
			.rawQuery((target.length > 1) ? target[1].replace(EMPTY, "") : null);
		request.body().clear();
		CLIENTS_OWN.forEach(request::removeHeaderInAnySpelling);
		request.header("Accept", "application/json");
		Template body = this.settings.body();
		if (body != null) {
			Object value = body.value(client, null, parts);
			if (value instanceof String text) {
				request.body().setText(text);
			}
			else {
				request.body().setJson(value);
			}
		}
		this.headers.apply(request, client, null, parts);
		return part;
	}

	/** Half of a surrogate pair has no encoding, and would become another character. */
	private static String encode(String value) {
		return (value.isEmpty() || value.codePoints().anyMatch((c) -> Character.getType(c) == Character.SURROGATE))
				? EMPTY : Percent.encode(value);
	}

	String method() {
		return this.method;
	}

}
