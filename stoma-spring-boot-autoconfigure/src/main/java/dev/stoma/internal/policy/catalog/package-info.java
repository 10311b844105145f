/** {@code service-catalog} lists the routes that have {@code docs} in their metadata. */
@NullMarked
package dev.stoma.internal.policy.catalog;

import org.jspecify.annotations.NullMarked;
