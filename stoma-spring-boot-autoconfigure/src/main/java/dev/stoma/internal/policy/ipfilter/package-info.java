/**
 * {@code ip-filter} and {@code geo-ip-filter} refuse a request by the client's address,
 * or by its country from a database or a trusted proxy.
 */
@NullMarked
package dev.stoma.internal.policy.ipfilter;

import org.jspecify.annotations.NullMarked;
