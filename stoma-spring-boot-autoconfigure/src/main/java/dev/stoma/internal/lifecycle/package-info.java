/**
 * What outlives a request: state kept through reloads, and background work. Not API.
 */
@NullMarked
package dev.stoma.internal.lifecycle;

import org.jspecify.annotations.NullMarked;
