/**
 * The state that policies keep between requests. A bean of one of these interfaces
 * replaces that store.
 */
@NullMarked
package dev.stoma.store;

import org.jspecify.annotations.NullMarked;
