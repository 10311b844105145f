/**
 * Reads an OpenAPI document and the files that it refers to.
 */
@NullMarked
package dev.stoma.internal.openapi.document;

import org.jspecify.annotations.NullMarked;
