package dev.stoma.internal.openapi.request;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

import dev.stoma.Body;
import dev.stoma.GatewayException;
import dev.stoma.GatewayRequest;
import dev.stoma.internal.openapi.document.Document;
import dev.stoma.internal.openapi.document.Node;
import dev.stoma.internal.openapi.schema.CompiledSchema;
import dev.stoma.internal.openapi.schema.RequestSchemas;
import dev.stoma.internal.openapi.schema.ValueShape;
import dev.stoma.internal.openapi.schema.Violation;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.schema.TooCostlyException;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/** Checks the type and the content of one operation's request body. */
public final class BodyChecks {

	private static final String FORM = "application/x-www-form-urlencoded";

	private static final Mono<List<Violation>> VALID = Mono.just(List.of());

	private final boolean required;

	/** By media type or range, in lower case and without parameters. */
	private final Map<String, Content> contents = new LinkedHashMap<>();

	public BodyChecks(Node requestBody, Document document, RequestSchemas schemas, ParameterChecks parameters) {
		this.required = requestBody.get("required").flag(false);
		for (Node declared : requestBody.get("content").entries()) {
			String type = HeaderText.mediaType(declared.key());
			declared.require(type.contains("/"), "This is not a media type. Give one such as application/json");
			Node schema = declared.map().get("schema");
			boolean form = List.of(FORM, "application/*", "*/*").contains(type);
			boolean read = schema.exists() && (form || isJson(type)) && !ValueShape.of(schema, document).isBinary();
			CompiledSchema compiled = read ? schemas.compile(schema) : null;
			this.contents.putIfAbsent(type, new Content(compiled,
					(compiled != null && form) ? new FormCheck(declared, compiled, document, parameters) : null));
		}
	}

	private static boolean isJson(String type) {
		return type.endsWith("/json") || type.endsWith("+json");
	}

	/**
	 * What is wrong with a request's body. One that is neither JSON nor a form is not
	 * read.
	 * @param mayBeAbsent whether even a required body may be left out
	 * @param passIfTooLarge whether a body over the limit passes unread, rather than
	 * failing with 413
	 */
	public Mono<List<Violation>> check(GatewayRequest request, boolean mayBeAbsent, DataSize limit,
			boolean passIfTooLarge) {
		Body body = request.body();
		if (body.length() >= 0) {
			return check(request, body.isEmpty(), mayBeAbsent, limit, passIfTooLarge);
		}
		return body.peek(DataSize.ofBytes(1))
			.flatMap((start) -> check(request, start.length == 0, mayBeAbsent, limit, passIfTooLarge));
	}

	private Mono<List<Violation>> check(GatewayRequest request, boolean empty, boolean mayBeAbsent, DataSize limit,
			boolean passIfTooLarge) {
		String header = request.header("content-type");
		String type = HeaderText.mediaType(header);
		Content content = content(type);
		if (empty) {
			// A form with no fields is an empty body.
			FormCheck form = (content != null && type.equals(FORM)) ? content.form : null;
			if (!this.required || mayBeAbsent) {
				Content asForm = content(FORM);
				return (asForm != null && asForm.form != null) ? Mono.just(asForm.form.checkQuery(request.rawQuery()))
						: VALID;
			}
			return (form != null) ? Mono.just(form.check("", request.rawQuery())) : refuse("body", "", "is required");
		}
		if (this.contents.isEmpty()) {
			return VALID;
		}
		// Of two types, the upstream might believe the other.
		if (content == null || type.indexOf(',') >= 0 || type.indexOf(' ') >= 0
				|| (header != null && hasSecondType(header))) {
			return refuse("header", "Content-Type", "must be one of " + String.join(", ", this.contents.keySet()));
		}
		CompiledSchema schema = isJson(type) ? content.schema : null;
		FormCheck form = type.equals(FORM) ? content.form : null;
		Body body = request.body();
		Mono<List<Violation>> checked;
		if (schema != null) {
			checked = json(body, schema, limit);
		}
		else if (form != null) {
			checked = body.text(limit).map((text) -> form.check(text, request.rawQuery()));
		}
		else {
			return VALID;
		}
		return !passIfTooLarge ? checked : body.buffer(limit)
			.flatMap((fits) -> !fits ? refuse("body", "", "is too large to be checked")
					: checked.onErrorResume(GatewayException.class, (ex) -> refuse("body", "", ex.getMessage())));
	}

	private static boolean hasSecondType(String header) {
		return header.indexOf(',') >= 0 && header.replaceAll("\"[^\"]*\"", "").contains(",");
	}

	private @Nullable Content content(String type) {
		Content exact = this.contents.get(type);
		if (exact != null) {
			return exact;
		}
		String family = type.substring(0, type.indexOf('/') + 1);
		return Stream.of(family + "*" + type.substring(Math.max(0, type.lastIndexOf('+'))), family + "*", "*/*")
			.map(this.contents::get)
			.filter(Objects::nonNull)
			.findFirst()
			.orElse(null);
	}

	private static Mono<List<Violation>> json(Body body, CompiledSchema schema, DataSize limit) {
		return body.json(Object.class, limit)
			.singleOptional()
			.map((value) -> schema.checkParsed(value.orElse(null), body.length(), "body", ""))
			.onErrorResume((error) -> (error instanceof TooCostlyException
					|| (error instanceof GatewayException refusal && refusal.code().equals("invalid_json")))
							? refuse("body", "", String.valueOf(error.getMessage())) : Mono.error(error));
	}

	private static Mono<List<Violation>> refuse(String in, String field, String problem) {
		return Mono.just(List.of(new Violation(in, field, problem)));
	}

	private record Content(@Nullable CompiledSchema schema, @Nullable FormCheck form) {
	}

}
