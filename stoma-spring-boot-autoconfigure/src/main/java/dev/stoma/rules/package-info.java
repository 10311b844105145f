/**
 * Named decisions on any type that compose and explain their verdict. Start at
 * {@link dev.stoma.rules.Rule} and {@link dev.stoma.rules.Rules}. Nothing here depends on
 * HTTP or Spring.
 */
@NullMarked
package dev.stoma.rules;

import org.jspecify.annotations.NullMarked;
