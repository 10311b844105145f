/**
 * Auto-configuration of the gateway.
 */
@NullMarked
package dev.stoma.autoconfigure;

import org.jspecify.annotations.NullMarked;
