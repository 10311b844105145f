package dev.stoma.internal.management.state;

import java.util.List;

import dev.stoma.GatewayException;
import dev.stoma.internal.management.database.StoredDocument;
import org.jspecify.annotations.Nullable;

/**
 * Who asks for a change, and on what terms.
 *
 * @param ifMatch the entity tags of which the document must have one, or {@code *}; empty
 * for no such condition
 * @param ifAbsent whether the document must not exist
 * @param dryRun whether the change is only checked
 */
public record WriteRequest(String actor, List<String> ifMatch, boolean ifAbsent, boolean dryRun) {

	public static String entityTag(long revision) {
		return "\"" + revision + "\"";
	}

	void checkConditions(@Nullable StoredDocument current) {
		if (this.ifAbsent && current != null) {
			throw new GatewayException(412, "precondition_failed", "It exists already");
		}
		if (!this.ifMatch.isEmpty() && (current == null
				|| !(this.ifMatch.contains("*") || this.ifMatch.contains(entityTag(current.revision()))))) {
			throw new GatewayException(412, "precondition_failed",
					"It has been changed or deleted since it was read. Read it again");
		}
	}

}
