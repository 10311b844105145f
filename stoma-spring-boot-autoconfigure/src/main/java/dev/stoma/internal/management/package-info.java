/**
 * Consumers, stored routes and the admin API, for a gateway that has no application
 * context.
 */
@NullMarked
package dev.stoma.internal.management;

import org.jspecify.annotations.NullMarked;
