package dev.stoma.internal.management.state;

import java.util.List;

import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.management.database.DocumentKind;
import org.jspecify.annotations.Nullable;

/**
 * What a change came to.
 *
 * @param revision the document's revision now; null after a dry run, or if there is no
 * document and none was deleted
 * @param existed whether the document was there before
 * @param warnings what the gateway has to say of the document
 */
public record WriteResult(DocumentKind kind, String name, @Nullable Long revision, boolean existed,
		List<Fault> warnings) {
}
