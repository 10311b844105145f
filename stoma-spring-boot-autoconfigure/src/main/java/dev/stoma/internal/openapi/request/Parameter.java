package dev.stoma.internal.openapi.request;

import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.stoma.internal.openapi.document.Document;
import dev.stoma.internal.openapi.document.Node;
import dev.stoma.internal.openapi.schema.CompiledSchema;
import dev.stoma.internal.openapi.schema.RequestSchemas;
import dev.stoma.internal.openapi.schema.ValueShape;
import dev.stoma.internal.openapi.schema.Violation;
import dev.stoma.internal.support.http.HeaderText;
import org.jspecify.annotations.Nullable;

/**
 * One parameter of an operation.
 *
 * @param json whether its value is a JSON text
 * @param mayBeEmpty whether an empty value passes whatever the schema
 */
record Parameter(StyledValue value, ValueCheck check, boolean required, boolean json, boolean mayBeEmpty) {

	static Parameter of(Node declared, Document document, RequestSchemas schemas) {
		String name = declared.get("name").text();
		String in = declared.get("in").text();
		declared.get("in")
			.require(Style.BY_PLACE.containsKey(in),
					"A parameter is in path, query, header or cookie" + (in.equals("body") || in.equals("formData")
							? ". Describe a body under 'requestBody'" : ". Give one of these"));
		declared.get("type")
			.require(!declared.has("type") || declared.has("schema"),
					"In OpenAPI 3 the type belongs under 'schema', as in schema: {type: string}");
		Style style = Style.of(declared.get("style"), in);
		Node content = declared.get("content").entries().stream().findFirst().orElse(null);
		Node schema = ((content != null) ? content : declared).get("schema");
		boolean json = content != null && HeaderText.isJson(content.key());
		// Text in any other media type, such as XML, is not looked into.
		boolean checked = schema.exists() && (content == null || json);
		CompiledSchema compiled = checked ? schemas.compile(schema) : null;
		ValueShape shape = (checked && !json) ? ValueShape.of(schema, document) : ValueShape.ANY;
		return new Parameter(new StyledValue(name, style, declared.get("explode").flag(style == Style.FORM), shape),
				new ValueCheck(in, name, compiled), declared.get("required").flag(false), json,
				declared.get("allowEmptyValue").flag(false));
	}

	String name() {
		return this.value.name();
	}

	String in() {
		return this.check.in();
	}

	/** Checks a path variable or a header. */
	List<Violation> check(String raw, UnaryOperator<String> decode) {
		return Objects.requireNonNull(this.check.check(
				(reading) -> this.json ? Reading.json(decode.apply(raw)) : this.value.read(raw, decode, reading),
				raw.length()));
	}

	/** Checks it among fields; null if it is absent. */
	@Nullable List<Violation> check(Fields fields) {
		if (this.mayBeEmpty && fields.take(name()).equals(List.of(""))) {
			return List.of();
		}
		return this.check.check((reading) -> {
			if (this.json) {
				List<String> raws = fields.take(name());
				return raws.isEmpty() ? null : Reading.json(fields.decode(Reading.only(raws)));
			}
			JsonNode read = this.value.read(fields, reading);
			// An object with no properties is sent as nothing at all.
			return (read == null && this.required && this.value.isSpread()) ? JsonNodeFactory.instance.objectNode()
					: read;
		}, 0);
	}

	List<Violation> absent() {
		return this.required ? this.check.refuse("is required") : List.of();
	}

}
