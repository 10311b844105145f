/**
 * Reads the {@code stoma} section of the application's configuration, strictly.
 */
@NullMarked
package dev.stoma.internal.config;

import org.jspecify.annotations.NullMarked;
