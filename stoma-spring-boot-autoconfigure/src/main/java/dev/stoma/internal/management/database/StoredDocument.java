package dev.stoma.internal.management.database;

import org.jspecify.annotations.Nullable;

/**
 * A route, a consumer or a plan as it is stored.
 *
 * @param body its text; null once it is deleted
 * @param revision the revision that last changed it
 */
public record StoredDocument(DocumentKind kind, String name, @Nullable String body, long revision) {
}
