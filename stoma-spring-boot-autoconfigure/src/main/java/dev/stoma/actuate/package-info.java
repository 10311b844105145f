/**
 * The Actuator endpoint {@code stoma}.
 */
@NullMarked
package dev.stoma.actuate;

import org.jspecify.annotations.NullMarked;
