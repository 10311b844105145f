/**
 * The HTTP client behind URL upstreams: a {@code WebClient} connector that sends and
 * receives messages as they are, on the caller's event loop. Not API.
 */
@NullMarked
package dev.stoma.internal.proxy;

import org.jspecify.annotations.NullMarked;
