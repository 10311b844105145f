/**
 * Everything that relies on the internals of Reactor Netty or Spring: class names held as
 * text, places in the server's pipeline, and reflection. Not API.
 * {@link dev.stoma.internal.hooks.HookCheck} tries the hooks at start-up.
 */
@NullMarked
package dev.stoma.internal.hooks;

import org.jspecify.annotations.NullMarked;
