/**
 * A sample gateway.
 */
@NullMarked
package dev.stoma.sample;

import org.jspecify.annotations.NullMarked;
