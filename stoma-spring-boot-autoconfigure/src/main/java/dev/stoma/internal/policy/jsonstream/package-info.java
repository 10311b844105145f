/** {@code json-stream} edits a streamed JSON array one element at a time. */
@NullMarked
package dev.stoma.internal.policy.jsonstream;

import org.jspecify.annotations.NullMarked;
