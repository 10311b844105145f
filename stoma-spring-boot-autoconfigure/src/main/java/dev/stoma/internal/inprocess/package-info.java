/** Upstreams that are Java calls: services, controllers and AWS Lambda. Not API. */
@NullMarked
package dev.stoma.internal.inprocess;

import org.jspecify.annotations.NullMarked;
