/**
 * What the stores and the policies that use them share.
 */
@NullMarked
package dev.stoma.internal.store;

import org.jspecify.annotations.NullMarked;
