/**
 * The admin API's operations. {@code openapi.yaml}, beside them, describes each.
 */
@NullMarked
package dev.stoma.internal.management.api;

import org.jspecify.annotations.NullMarked;
