/**
 * What policies of several kinds share: deciding which bodies to read, preparing a
 * response for edits, and fields for logs and meters.
 */
@NullMarked
package dev.stoma.internal.policy.common;

import org.jspecify.annotations.NullMarked;
