package dev.stoma.internal.store;

/**
 * Marks the built-in rate-limit store that counts in this JVM. Nobody else sees its
 * counts, so a policy may as well keep its own.
 */
public interface InProcessRateLimits {

}
