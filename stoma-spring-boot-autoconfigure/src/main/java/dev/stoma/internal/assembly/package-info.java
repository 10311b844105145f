/**
 * Compiles declared routes and policies into a route table. Not API.
 */
@NullMarked
package dev.stoma.internal.assembly;

import org.jspecify.annotations.NullMarked;
