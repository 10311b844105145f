/**
 * Parses, checks and evaluates the SpEL of conditions and templates. It knows a request
 * only as {@link dev.stoma.internal.expression.Variables}. Not API.
 */
@NullMarked
package dev.stoma.internal.expression;

import org.jspecify.annotations.NullMarked;
