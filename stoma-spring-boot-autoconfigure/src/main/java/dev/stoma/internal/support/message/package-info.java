/**
 * The state behind requests and responses, and its bridges to WebFlux. Not API.
 */
@NullMarked
package dev.stoma.internal.support.message;

import org.jspecify.annotations.NullMarked;
