/**
 * {@code json-stream} edits the elements of a JSON array one at a time as the response
 * streams.
 */
@NullMarked
package dev.stoma.internal.policy.jsonstream;

import org.jspecify.annotations.NullMarked;
