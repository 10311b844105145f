/**
 * Finds the route for a request. Not API.
 */
@NullMarked
package dev.stoma.internal.routing;

import org.jspecify.annotations.NullMarked;
