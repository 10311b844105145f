package dev.stoma.internal.openapi.request;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stoma.internal.openapi.document.Document;
import dev.stoma.internal.openapi.document.Node;
import dev.stoma.internal.openapi.schema.CompiledSchema;
import dev.stoma.internal.openapi.schema.ValueShape;
import dev.stoma.internal.openapi.schema.Violation;
import org.jspecify.annotations.Nullable;

/** Checks a body in {@code application/x-www-form-urlencoded}. */
final class FormCheck {

	private static final int MAX_NAMES = 1000;

	private final ValueShape shape;

	private final ValueCheck check;

	private final List<StyledValue> properties = new ArrayList<>();

	private final Map<String, String> names;

	/** The names that are not also those of query parameters. */
	private final Map<String, String> bodyOnly;

	FormCheck(Node mediaType, CompiledSchema schema, Document document, ParameterChecks parameters) {
		this.shape = ValueShape.of(mediaType.get("schema"), document);
		this.check = new ValueCheck("body", "", schema);
		this.shape.properties().forEach((name, property) -> {
			Node encoding = mediaType.get("encoding").map().get(name).map();
			// With no style given, an object comes as JSON or, from most form libraries,
			// in brackets.
			Style style = (encoding.has("style") || encoding.has("explode")) ? Style.of(encoding.get("style"), "query")
					: Style.DEEP_OBJECT;
			this.properties
				.add(new StyledValue(name, style, encoding.get("explode").flag(style == Style.FORM), property));
		});
		this.properties.sort(Comparator.comparing((each) -> each.isSpread() && each.shape().isFreeForm()));
		this.names = Fields.byLenientName(this.properties.stream().flatMap(StyledValue::fieldNames));
		this.bodyOnly = new HashMap<>(this.names);
		this.bodyOnly.keySet().removeAll(parameters.lenientQueryNames());
	}

	List<Violation> check(String text, @Nullable String rawQuery) {
		Fields fields = Fields.ofForm(text);
		if (fields.names().size() > MAX_NAMES) {
			return this.check.refuse("has more than " + MAX_NAMES + " fields");
		}
		List<Violation> found = new ArrayList<>(
				Objects.requireNonNull(this.check.check((reading) -> read(fields, reading), text.length())));
		fields.spelledOtherwise(this.names)
			.forEach((name) -> found.add(new Violation("body", "/" + name, Fields.RESPELLED)));
		found.addAll(checkQuery(rawQuery));
		return found;
	}

	/**
	 * Servlets and Spring merge the query with the form, so its fields must not be there.
	 */
	List<Violation> checkQuery(@Nullable String rawQuery) {
		return Fields.ofForm(rawQuery)
			.spelledOtherwise(this.bodyOnly)
			.stream()
			.map((name) -> new Violation("query", name, "must be given in the body only"))
			.toList();
	}

	private JsonNode read(Fields fields, Reading reading) {
		ObjectNode form = JsonNodeFactory.instance.objectNode();
		for (StyledValue property : this.properties) {
			try {
				Optional.ofNullable(property.read(fields, reading))
					.ifPresent((value) -> form.set(property.name(), value));
			}
			catch (MalformedValueException ex) {
				throw new MalformedValueException("'" + property.name() + "' " + ex.getMessage());
			}
		}
		if (this.properties.stream().noneMatch((each) -> each.isSpread() && each.shape().isFreeForm())) {
			StyledValue.addUntaken(form, this.shape, fields, reading);
		}
		return form;
	}

}
