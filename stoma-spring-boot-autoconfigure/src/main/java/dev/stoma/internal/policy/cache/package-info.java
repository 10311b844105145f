/**
 * {@code cache} is a shared HTTP cache (RFC 9111). {@code CacheHandler} looks the request
 * up and answers it, lets it wait for a fetch under way, or starts a {@code CacheFetch},
 * which stores the body as it streams to the client.
 */
@NullMarked
package dev.stoma.internal.policy.cache;

import org.jspecify.annotations.NullMarked;
