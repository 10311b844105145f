/**
 * The bytes of bodies: buffering, the memory budget, codings and JSON. Not API.
 */
@NullMarked
package dev.stoma.internal.support.body;

import org.jspecify.annotations.NullMarked;
