/**
 * Options as they were declared, and the checks on them. Not API.
 */
@NullMarked
package dev.stoma.internal.support.options;

import org.jspecify.annotations.NullMarked;
