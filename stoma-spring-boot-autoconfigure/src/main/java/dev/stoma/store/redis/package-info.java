/**
 * Stores in Redis, which several gateways share. Each store call runs a Lua script
 * through {@code ReconnectingRedisClient}, which puts a deadline on it and replaces its
 * {@code ScriptConnection} when a node stops answering or stops being a master.
 */
@NullMarked
package dev.stoma.store.redis;

import org.jspecify.annotations.NullMarked;
