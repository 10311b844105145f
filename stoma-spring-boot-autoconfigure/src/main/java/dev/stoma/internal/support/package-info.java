/**
 * Leaf helpers that depend on nothing else in Stoma. Not API.
 */
@NullMarked
package dev.stoma.internal.support;

import org.jspecify.annotations.NullMarked;
