package dev.stoma.internal.openapi.document;

import java.util.List;
import java.util.stream.Stream;

import dev.stoma.internal.support.schema.SchemaKeywords;
import org.jspecify.annotations.Nullable;

/**
 * The kinds of object in a document, and which holds which. It tells a {@code $ref} from
 * the same word in an example, and a keyword from a property of that name.
 */
public enum Kind {

	DOCUMENT(""), COMPONENTS(""), OPERATION(""), MEDIA_TYPE(""), ENCODING(""), PATH_ITEM("pathItems"),
	CALLBACK("callbacks"), PARAMETER("parameters"), HEADER("headers"), REQUEST_BODY("requestBodies"),
	RESPONSE("responses"), EXAMPLE("examples"), LINK("links"), SECURITY_SCHEME("securitySchemes"), SCHEMA("schemas");

	/** The keys of a path item that hold operations. */
	public static final List<String> METHODS = List.of("get", "put", "post", "delete", "options", "head", "patch",
			"trace");

	private final String section;

	Kind(String section) {
		this.section = section;
	}

	/** Its key under {@code components}; empty if it cannot be referred to. */
	public String section() {
		return this.section;
	}

	/** The keys whose misspelling would lose a check in silence. */
	List<String> checkingKeys() {
		return switch (this) {
			case DOCUMENT -> List.of("security");
			case OPERATION -> List.of("security", "parameters", "requestBody");
			case PARAMETER -> List.of("required", "schema");
			case REQUEST_BODY -> List.of("required", "content");
			case MEDIA_TYPE -> List.of("schema");
			case SCHEMA -> SchemaKeywords.CHECKS;
			default -> List.of();
		};
	}

	/** The kind of the one object under a key, if that is what the key holds. */
	public @Nullable Kind one(String key) {
		return switch (this) {
			case DOCUMENT -> key.equals("components") ? COMPONENTS : null;
			case PATH_ITEM -> METHODS.contains(key) ? OPERATION : null;
			case CALLBACK -> (key.startsWith("x-") || key.equals("$ref")) ? null : PATH_ITEM;
			case OPERATION -> key.equals("requestBody") ? REQUEST_BODY : null;
			case PARAMETER, HEADER, MEDIA_TYPE -> key.equals("schema") ? SCHEMA : null;
			case SCHEMA -> SchemaKeywords.ONE_SCHEMA.contains(key) ? SCHEMA : null;
			default -> null;
		};
	}

	/**
	 * The kind of the objects in the map or list under a key, if that is what the key
	 * holds.
	 */
	public @Nullable Kind many(String key) {
		if (this == COMPONENTS) {
			return Stream.of(values()).filter((kind) -> kind.section.equals(key)).findFirst().orElse(null);
		}
		if (this == SCHEMA) {
			return SchemaKeywords.MANY_SCHEMAS.contains(key) ? SCHEMA : null;
		}
		return switch (key) {
			case "paths", "webhooks" -> PATH_ITEM;
			case "parameters" -> (this != LINK) ? PARAMETER : null;
			case "responses" -> RESPONSE;
			case "callbacks" -> CALLBACK;
			case "content" -> MEDIA_TYPE;
			case "examples" -> EXAMPLE;
			case "encoding" -> ENCODING;
			case "headers" -> HEADER;
			case "links" -> LINK;
			default -> null;
		};
	}

	/**
	 * Whether an entry of what {@link #many} names is an extension, and not an object.
	 */
	public boolean isExtension(String key, String entry) {
		return this != COMPONENTS && entry.startsWith("x-") && (key.equals("paths") || key.equals("responses"));
	}

}
