/**
 * Upstreams that are Java calls: services, the application itself and AWS Lambda. Not
 * API.
 */
@NullMarked
package dev.stoma.internal.inprocess;

import org.jspecify.annotations.NullMarked;
