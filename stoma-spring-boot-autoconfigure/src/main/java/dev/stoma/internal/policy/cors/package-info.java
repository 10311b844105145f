/**
 * {@code cors} answers preflights by itself, and replaces the upstream's
 * {@code Access-Control-*} headers on other responses.
 */
@NullMarked
package dev.stoma.internal.policy.cors;

import org.jspecify.annotations.NullMarked;
