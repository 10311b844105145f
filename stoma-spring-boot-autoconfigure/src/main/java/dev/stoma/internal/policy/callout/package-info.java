/**
 * {@code http-callout} calls another service before the upstream. Its reply can refuse
 * the request, or set attributes and headers.
 */
@NullMarked
package dev.stoma.internal.policy.callout;

import org.jspecify.annotations.NullMarked;
