package dev.stoma.internal.openapi.schema;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;

import com.fasterxml.jackson.databind.JsonNode;
import com.networknt.schema.Error;
import com.networknt.schema.ExecutionContext;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaContext;
import com.networknt.schema.SchemaLocation;
import com.networknt.schema.keyword.Keyword;
import com.networknt.schema.keyword.KeywordValidator;
import com.networknt.schema.path.NodePath;
import org.jspecify.annotations.Nullable;

/**
 * The keyword that a {@code $ref} and a discriminator are translated to. It leads
 * straight to a compiled schema, so the validator resolves and loads nothing by itself.
 */
final class LinkKeyword implements Keyword {

	static final String NAME = "link";

	private final List<Link> links = new ArrayList<>();

	/** Adds a link, and gives the keyword's value for it. */
	int add(Link link) {
		this.links.add(link);
		return this.links.size() - 1;
	}

	/** The schema that a link always leads to; null if it chooses among several. */
	@Nullable CompiledSchema target(int index) {
		return (this.links.get(index) instanceof Direct direct) ? direct.target : null;
	}

	/**
	 * A link to the schema that a property's value names, or else to the one for all
	 * other values.
	 */
	static Link choosing(String property, Map<String, CompiledSchema> choices, @Nullable CompiledSchema otherwise) {
		String problem = "must be one of " + choices.keySet();
		return (run, value, root, at) -> {
			JsonNode name = value.path(property);
			CompiledSchema chosen = name.isValueNode() ? choices.getOrDefault(name.asText(), otherwise) : otherwise;
			if (chosen != null) {
				chosen.apply(run, value, root, at);
			}
			else {
				run.addError(Error.builder()
					.keyword(NAME)
					.instanceLocation(at.append(property))
					.messageSupplier(() -> problem)
					.build());
			}
		};
	}

	@Override
	public String getValue() {
		return NAME;
	}

	@Override
	public KeywordValidator newValidator(SchemaLocation location, JsonNode index, Schema parent,
			SchemaContext context) {
		Link link = this.links.get(index.intValue());
		return new KeywordValidator() {

			@Override
			public void validate(ExecutionContext run, JsonNode value, JsonNode root, NodePath at) {
				link.follow(run, value, root, at);
			}

			@Override
			public SchemaLocation getSchemaLocation() {
				return location;
			}

			@Override
			public String getKeyword() {
				return NAME;
			}

		};
	}

	/** Checks a value against the schema at the other end. */
	@FunctionalInterface
	interface Link {

		void follow(ExecutionContext run, JsonNode value, JsonNode root, NodePath at);

	}

	/** A {@code $ref}. */
	record Direct(CompiledSchema target) implements Link {

		@Override
		public void follow(ExecutionContext run, JsonNode value, JsonNode root, NodePath at) {
			this.target.apply(run, value, root, at);
		}

	}

}
