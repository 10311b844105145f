/**
 * The recipes of docs/guides/cookbook.md. They are active under the profile
 * {@code cookbook}.
 */
@NullMarked
package dev.stoma.sample.cookbook;

import org.jspecify.annotations.NullMarked;
