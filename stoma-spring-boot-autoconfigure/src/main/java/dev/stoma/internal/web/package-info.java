/**
 * The gateway's place in WebFlux: the filter, and the writing of responses. Not API.
 */
@NullMarked
package dev.stoma.internal.web;

import org.jspecify.annotations.NullMarked;
