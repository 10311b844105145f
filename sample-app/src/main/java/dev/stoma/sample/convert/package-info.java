/**
 * Converts the configuration of Spring Cloud Gateway (SCG), as its WebFlux server 4.3
 * reads it.
 */
@NullMarked
package dev.stoma.sample.convert;

import org.jspecify.annotations.NullMarked;
