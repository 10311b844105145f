/**
 * Writing to, pacing and closing Netty channels. Not API.
 */
@NullMarked
package dev.stoma.internal.support.channel;

import org.jspecify.annotations.NullMarked;
