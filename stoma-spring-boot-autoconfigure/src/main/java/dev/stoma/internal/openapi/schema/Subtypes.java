package dev.stoma.internal.openapi.schema;

import java.util.LinkedHashMap;
import java.util.Map;

import dev.stoma.internal.openapi.document.Document;
import dev.stoma.internal.openapi.document.Node;

/** The schemas among which a discriminator chooses. */
public final class Subtypes {

	private Subtypes() {
	}

	/** The named ones, by the value that chooses each. */
	public static Map<String, Node> of(Node schema, Document document) {
		Discriminator discriminator = Discriminator.of(schema, new Composition(document));
		Map<String, Node> named = new LinkedHashMap<>((discriminator != null) ? discriminator.choices() : Map.of());
		named.values().removeAll(Discriminator.alternatives(schema));
		return named;
	}

}
