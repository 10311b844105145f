/**
 * A document's schemas: checking values against them, and making examples from them.
 */
@NullMarked
package dev.stoma.internal.openapi.schema;

import org.jspecify.annotations.NullMarked;
