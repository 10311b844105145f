package dev.stoma.internal.store;

/**
 * Marks a store that lives in this JVM. Nobody else can read or write it, and its calls
 * need no deadline.
 */
public interface InProcessStore {

}
