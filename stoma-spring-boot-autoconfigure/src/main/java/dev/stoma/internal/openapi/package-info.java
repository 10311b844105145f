/**
 * The operations of an OpenAPI document, and the policies that a route gets from them.
 */
@NullMarked
package dev.stoma.internal.openapi;

import org.jspecify.annotations.NullMarked;
