/**
 * {@code service-catalog} answers with the routes that have a {@code docs} entry in their
 * metadata.
 */
@NullMarked
package dev.stoma.internal.policy.catalog;

import org.jspecify.annotations.NullMarked;
