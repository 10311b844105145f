package dev.stoma.internal.policy.auth;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

import dev.stoma.internal.support.body.BodyFault;
import dev.stoma.internal.support.body.Json;
import org.jspecify.annotations.Nullable;

/**
 * Reads the claims of tokens and introspection replies.
 */
public final class Claims {

	private Claims() {
	}

	/** The object in strict UTF-8 JSON, or null if the bytes are anything else. */
	public static @Nullable Map<String, Object> parse(byte[] bytes) {
		String text = utf8(bytes);
		try {
			return (text != null && Json.parse(text) instanceof Map<?, ?> map) ? object(map) : null;
		}
		catch (BodyFault ex) {
			return null;
		}
	}

	public static @Nullable String utf8(byte[] bytes) {
		try {
			return StandardCharsets.UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
		}
		catch (CharacterCodingException ex) {
			return null;
		}
	}

	/** A JSON value as an object; empty if it is not one. */
	@SuppressWarnings("unchecked")
	public static Map<String, Object> object(@Nullable Object value) {
		return (value instanceof Map) ? (Map<String, Object>) value : Map.of();
	}

	/** Roles or scopes, given as a list or as one string. */
	public static List<String> names(@Nullable Object claim, Separators separators) {
		if (claim instanceof String text) {
			return separators.pattern.splitAsStream(text).filter((name) -> !name.isEmpty()).toList();
		}
		return (claim instanceof Collection<?> list)
				? list.stream().filter(String.class::isInstance).map(String.class::cast).toList() : List.of();
	}

	/** A claim as a caller's name; empty if it cannot be one. */
	public static String name(@Nullable Object claim) {
		return (claim instanceof String || claim instanceof Number) ? claim.toString() : "";
	}

	/** What separates the names in a claim that is one string. */
	public enum Separators {

		NONE("(?!)"), SPACES(" "), SPACES_AND_COMMAS("[\\s,]");

		private final Pattern pattern;

		Separators(String regex) {
			this.pattern = Pattern.compile(regex);
		}

		/** RFC 6749, 3.3, lets a scope hold a comma. */
		public static Separators forScopes(boolean commas) {
			return commas ? SPACES_AND_COMMAS : SPACES;
		}

	}

}
