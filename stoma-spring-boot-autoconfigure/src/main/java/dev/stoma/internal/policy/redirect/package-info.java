/**
 * The working parts of {@code redirect}.
 */
@NullMarked
package dev.stoma.internal.policy.redirect;

import org.jspecify.annotations.NullMarked;
