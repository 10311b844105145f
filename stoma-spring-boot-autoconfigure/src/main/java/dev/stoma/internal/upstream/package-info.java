/**
 * Turns declared upstreams into ones that send. Not API.
 */
@NullMarked
package dev.stoma.internal.upstream;

import org.jspecify.annotations.NullMarked;
