/** The exchange: the request, its caller, and what is released at the end. Not API. */
@NullMarked
package dev.stoma.internal.exchange;

import org.jspecify.annotations.NullMarked;
