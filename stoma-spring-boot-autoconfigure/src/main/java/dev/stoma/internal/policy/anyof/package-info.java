/**
 * {@code any-of} asks each of its authenticators in turn. The first that admits the
 * request edits it; if none does, their challenges are joined in one 401.
 */
@NullMarked
package dev.stoma.internal.policy.anyof;

import org.jspecify.annotations.NullMarked;
