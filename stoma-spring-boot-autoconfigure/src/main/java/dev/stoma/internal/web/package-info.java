/** The gateway's {@code WebFilter}, and the writing of responses. Not API. */
@NullMarked
package dev.stoma.internal.web;

import org.jspecify.annotations.NullMarked;
