/**
 * Checks a request's parameters and body against its operation.
 */
@NullMarked
package dev.stoma.internal.openapi.request;

import org.jspecify.annotations.NullMarked;
