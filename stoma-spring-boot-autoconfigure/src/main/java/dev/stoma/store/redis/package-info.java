/**
 * Stores in Redis, which several gateways share.
 */
@NullMarked
package dev.stoma.store.redis;

import org.jspecify.annotations.NullMarked;
