/**
 * {@code cors} answers preflights by itself, and puts its own grant in place of the
 * upstream's on other responses.
 */
@NullMarked
package dev.stoma.internal.policy.cors;

import org.jspecify.annotations.NullMarked;
