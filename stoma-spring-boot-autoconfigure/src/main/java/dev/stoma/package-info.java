/**
 * The API of the gateway: routes, policies, upstreams and the exchange they work on.
 */
@NullMarked
package dev.stoma;

import org.jspecify.annotations.NullMarked;
