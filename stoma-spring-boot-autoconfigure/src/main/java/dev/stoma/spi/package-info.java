/**
 * What the author of a policy needs beyond the root package. The built-in policies use
 * the same types.
 */
@NullMarked
package dev.stoma.spi;

import org.jspecify.annotations.NullMarked;
